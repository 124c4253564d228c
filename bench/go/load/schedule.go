package main

import (
	"encoding/binary"
	"log"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// schedule gives the time at which each call is due, whether or not earlier ones were answered. Latency is
// taken from that time, so a stall counts against every call that it holds up.
// It uses a timerfd because Go's own timers are up to a millisecond late, which is several calls' latency.
func schedule(rate float64, duration time.Duration) chan time.Time {
	interval := time.Duration(float64(time.Second) / rate)
	due := make(chan time.Time, max(1, int(duration/interval)))
	descriptor, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK)
	if err != nil {
		log.Fatal(err)
	}
	period := unix.NsecToTimespec(int64(interval))
	start := time.Now()
	if err := unix.TimerfdSettime(descriptor, 0, &unix.ItimerSpec{Value: period, Interval: period}, nil); err != nil {
		log.Fatal(err)
	}
	timer := os.NewFile(uintptr(descriptor), "timer")
	go func() {
		defer close(due)
		defer timer.Close()
		var ticks [8]byte
		for sent := 0; sent < cap(due); {
			if _, err := timer.Read(ticks[:]); err != nil {
				log.Fatal(err)
			}
			for range min(int(binary.NativeEndian.Uint64(ticks[:])), cap(due)-sent) {
				sent++
				due <- start.Add(time.Duration(sent) * interval)
			}
		}
	}()
	return due
}

// Proxy is the gRPC peer: it sends each call to every node, unparsed, and answers at a majority.
//
//	proxy LISTEN NODE...
package main

import (
	"context"
	"log"
	"net"
	"os"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"quorate/bench/store"
)

type result struct {
	reply []byte
	err   error
}

type cluster []*grpc.ClientConn

func (nodes cluster) read(caller context.Context, request []byte) ([]byte, error) {
	// The straggler finishes, as it does behind quorate; cancelling it would cost a stream reset on every call.
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	if incoming, ok := metadata.FromIncomingContext(caller); ok {
		ctx = metadata.NewOutgoingContext(ctx, incoming)
	}
	results := make(chan result, len(nodes))
	var finished atomic.Int32
	for _, node := range nodes {
		run(func() {
			var reply []byte
			err := node.Invoke(ctx, store.ReadPath, &request, &reply)
			results <- result{reply, err}
			if int(finished.Add(1)) == len(nodes) {
				cancel()
			}
		})
	}
	needed, spare := len(nodes)/2+1, (len(nodes)-1)/2
	for {
		if next := <-results; next.err == nil {
			if needed--; needed == 0 {
				return next.reply, nil
			}
		} else if spare--; spare < 0 {
			return nil, status.Errorf(codes.Unavailable, "no majority: %v", next.err)
		}
	}
}

var idleWorkers = make(chan func())

// run reuses goroutines, since growing a new stack for each request is a large share of a gRPC client's cost.
func run(job func()) {
	select {
	case idleWorkers <- job:
	default:
		go func() {
			for ; ; job = <-idleWorkers {
				job()
			}
		}()
	}
}

func main() {
	var nodes cluster
	for _, address := range os.Args[2:] {
		node, err := store.Dial(address)
		if err != nil {
			log.Fatal(err)
		}
		nodes = append(nodes, node)
	}
	listener, err := net.Listen("tcp4", os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	log.Fatal(store.NewServer(nodes.read).Serve(listener))
}

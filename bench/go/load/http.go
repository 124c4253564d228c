package main

import (
	"bufio"
	"bytes"
	"fmt"
	"log"
	"net"
	"time"

	"github.com/valyala/fasthttp"

	"quorate/bench/store"
)

// An exchange is a request with room for a key in it, and the value that its answer must hold.
type exchange struct {
	beforeKey, afterKey string
	body, value         []byte
}

func headers(address string) string {
	return " HTTP/1.1\r\nHost: " + address + "\r\nUser-Agent: bench\r\nAccept: application/json\r\n"
}

func bodyHeaders(contentType string, length int) string {
	return fmt.Sprintf("Content-Type: %s\r\nContent-Length: %d\r\n\r\n", contentType, length)
}

func plainExchange(address string) exchange {
	value := store.JSONValue(*replyBytes)
	if *requestBytes == 0 {
		return exchange{"GET " + *path, headers(address) + "\r\n", nil, value}
	}
	head := headers(address) + bodyHeaders("application/octet-stream", *requestBytes)
	return exchange{"PUT " + *path, head, store.Filler(*requestBytes), value}
}

func jsonExchange(address string) exchange {
	head := headers(address) + bodyHeaders("application/json", len(`{"key":""}`)+store.KeyBytes)
	return exchange{"POST " + store.ReadPath + head + `{"key":"`, `"}`, nil, store.Filler(store.ProtoValueBytes)}
}

// httpCaller owns one keep-alive connection.
type httpCaller struct {
	exchange
	address         string
	connection      net.Conn
	reader          *bufio.Reader
	response        fasthttp.Response
	request, wanted []byte
}

func httpCallers(address string, what exchange) func() caller {
	return func() caller {
		c := &httpCaller{exchange: what, address: address, reader: bufio.NewReader(nil)}
		if err := c.dial(); err != nil {
			log.Fatal(err)
		}
		return c.call
	}
}

func (c *httpCaller) dial() (err error) {
	c.connection, err = net.DialTimeout("tcp4", c.address, callTimeout)
	c.reader.Reset(c.connection)
	return err
}

func (c *httpCaller) roundTrip(key []byte) error {
	if c.connection == nil {
		if err := c.dial(); err != nil {
			return err
		}
	}
	c.connection.SetDeadline(time.Now().Add(callTimeout))
	c.request = append(append(append(c.request[:0], c.beforeKey...), key...), c.afterKey...)
	_, err := c.connection.Write(c.request)
	if err == nil && c.body != nil {
		_, err = c.connection.Write(c.body)
	}
	if err == nil {
		err = c.response.Read(c.reader)
	}
	if err != nil || c.response.ConnectionClose() {
		c.connection.Close()
		c.connection = nil
	}
	return err
}

func (c *httpCaller) call(key []byte) error {
	if err := c.roundTrip(key); err != nil {
		return err
	}
	status, body := c.response.StatusCode(), c.response.Body()
	if status == fasthttp.StatusTooManyRequests && string(c.response.Header.Peek("quorate-error")) == "overloaded" {
		return errShed
	}
	if status != fasthttp.StatusOK {
		return fmt.Errorf("status %d: %.400s", status, body)
	}
	if c.wanted = store.AppendJSONEntry(c.wanted[:0], key, c.value); !bytes.Equal(body, c.wanted) {
		return fmt.Errorf("%w for key %s: %.400s", errWrong, key, body)
	}
	return nil
}

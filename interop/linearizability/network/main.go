// Command network serves toxiproxy's API on a free loopback port, which it prints.
package main

import (
	"fmt"
	"log"
	"net"
	"net/http"

	"github.com/Shopify/toxiproxy/v2"
	"github.com/rs/zerolog"
)

func main() {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(listener.Addr())
	server := toxiproxy.NewServer(toxiproxy.NewMetricsContainer(nil), zerolog.Nop())
	log.Fatal(http.Serve(listener, server.Routes()))
}

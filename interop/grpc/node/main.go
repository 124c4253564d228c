// A grpc-go server with default settings, serving gRPC's own test service and reflection.
// It prints its address, then a line for each connection and call, and stops gracefully on SIGTERM.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	_ "google.golang.org/grpc/encoding/gzip"
	pb "google.golang.org/grpc/interop/grpc_testing"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

type node struct {
	pb.UnimplementedTestServiceServer
	id string
}

func (n node) UnaryCall(ctx context.Context, request *pb.SimpleRequest) (*pb.SimpleResponse, error) {
	incoming, _ := metadata.FromIncomingContext(ctx)
	for _, name := range incoming.Get("x-call") {
		fmt.Println("call", name)
	}
	for _, text := range incoming.Get("x-sleep") {
		pause, _ := time.ParseDuration(text)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	if wanted := request.GetResponseStatus(); wanted != nil {
		refusal, _ := status.New(codes.Code(wanted.Code), wanted.Message).WithDetails(wrapperspb.String("detail"))
		return nil, refusal.Err()
	}
	_, hasDeadline := ctx.Deadline()
	grpc.SetHeader(ctx, metadata.Pairs("x-has-deadline", fmt.Sprint(hasDeadline)))
	grpc.SetTrailer(ctx, metadata.MD{"x-echo-bin": incoming.Get("x-echo-bin")})
	grpc.SetSendCompressor(ctx, "gzip")
	return &pb.SimpleResponse{Payload: request.Payload, ServerId: n.id}, nil
}

type announcing struct{ net.Listener }

func (l announcing) Accept() (net.Conn, error) {
	connection, err := l.Listener.Accept()
	if err == nil {
		fmt.Println("connection")
	}
	return connection, err
}

func main() {
	id := flag.String("id", "", "what replies give as server_id")
	address := flag.String("listen", "127.0.0.1:0", "where to listen")
	flag.Parse()
	listener, err := net.Listen("tcp", *address)
	if err != nil {
		log.Fatal(err)
	}
	server := grpc.NewServer(grpc.MaxRecvMsgSize(16 << 20))
	pb.RegisterTestServiceServer(server, node{id: *id})
	reflection.Register(server)
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, syscall.SIGTERM)
	fmt.Println(listener.Addr())
	go server.Serve(announcing{listener})
	<-stop
	server.GracefulStop()
}

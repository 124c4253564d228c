// A grpc-go client that makes a fixed set of calls to the given address, and prints what it saw as JSON.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"log"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/encoding/gzip"
	health "google.golang.org/grpc/health/grpc_health_v1"
	pb "google.golang.org/grpc/interop/grpc_testing"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

func describe(err error) map[string]any {
	found := status.Convert(err)
	seen := map[string]any{"code": found.Code(), "message": found.Message()}
	for _, detail := range found.Details() {
		switch detail := detail.(type) {
		case *structpb.Struct:
			seen["detail"] = detail.AsMap()
		case *wrapperspb.StringValue:
			seen["detail"] = detail.Value
		}
	}
	return seen
}

func main() {
	connection, err := grpc.NewClient(os.Args[1], grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithNoProxy(), grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(16<<20)))
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	client := pb.NewTestServiceClient(connection)
	seen := map[string]any{}

	var header, trailer metadata.MD
	large := bytes.Repeat([]byte("x"), 5<<20)
	reply, err := client.UnaryCall(metadata.AppendToOutgoingContext(ctx, "x-echo-bin", "\x00\xff"),
		&pb.SimpleRequest{Payload: &pb.Payload{Body: large}},
		grpc.Header(&header), grpc.Trailer(&trailer), grpc.UseCompressor(gzip.Name))
	if err != nil {
		log.Fatal(err)
	}
	seen["large"] = map[string]any{
		"intact":   bytes.Equal(reply.Payload.Body, large),
		"votes":    header.Get("quorate-votes")[0],
		"deadline": header.Get("x-has-deadline")[0],
		"binary":   trailer.Get("x-echo-bin")[0] == "\x00\xff",
	}

	for name, code := range map[string]int32{"rejected": 5, "failed": 13} {
		_, err = client.UnaryCall(ctx, &pb.SimpleRequest{ResponseStatus: &pb.EchoStatus{Code: code, Message: "nø 100%"}})
		seen[name] = describe(err)
	}

	short, cancelShort := context.WithTimeout(metadata.AppendToOutgoingContext(ctx, "x-sleep", "30s"), 200*time.Millisecond)
	defer cancelShort()
	_, err = client.UnaryCall(short, &pb.SimpleRequest{})
	seen["late"] = status.Code(err)

	upload, err := client.StreamingInputCall(ctx)
	if err != nil {
		log.Fatal(err)
	}
	upload.Send(&pb.StreamingInputCallRequest{})
	upload.Send(&pb.StreamingInputCallRequest{})
	_, err = upload.CloseAndRecv()
	seen["streamed"] = describe(err)

	checked, _ := health.NewHealthClient(connection).Check(ctx, &health.HealthCheckRequest{})
	seen["health"] = checked.GetStatus().String()
	json.NewEncoder(os.Stdout).Encode(seen)
}

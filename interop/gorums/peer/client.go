package main

import (
	"context"
	"encoding/json"
	"os"
	"time"

	"github.com/relab/gorums"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/emptypb"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// call makes each kind of call to the nodes, and prints what came back as JSON.
func call(addresses []string) {
	plaintext := gorums.WithDialOptions(grpc.WithTransportCredentials(insecure.NewCredentials()))
	fixed := gorums.WithMetadata(metadata.Pairs("x-stream", "s"))
	nodes := must(gorums.NewConfig(gorums.WithNodeList(addresses), plaintext, fixed))
	parent, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	ctx := nodes.Context(metadata.AppendToOutgoingContext(parent, "x-call", "c"))
	read := func() *gorums.Responses[text] {
		return gorums.QuorumCall[*emptypb.Empty, text](ctx, &emptypb.Empty{}, "notes.Notes.Read")
	}
	seen := map[string]any{}

	for response := range read().Seq() {
		missing := status.Convert(response.Err)
		seen["missing"] = []any{missing.Code().String(), missing.Message(), len(missing.Details())}
	}
	check(gorums.Multicast(ctx, wrapperspb.String("hello"), "notes.Notes.Write"))
	seen["read"] = must(read().All()).Value
	for _, name := range []string{"x-stream", "x-call"} {
		seen[name] = must(gorums.QuorumCall[text, text](ctx, wrapperspb.String(name), "notes.Notes.Metadata").All()).Value
	}
	seen["revised"] = must(gorums.QuorumCallStream[text, text](ctx, wrapperspb.String("final"), "notes.Notes.Revise").First()).Value
	check(json.NewEncoder(os.Stdout).Encode(seen))
}

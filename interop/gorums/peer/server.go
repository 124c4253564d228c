package main

import (
	"fmt"
	"net"
	"strings"
	"sync/atomic"

	"github.com/relab/gorums"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

type text = *wrapperspb.StringValue

// serve prints the address that it listens on.
func serve() {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	fmt.Println(listener.Addr())
	check(newServer().Serve(listener))
}

func newServer() *gorums.Server {
	var note atomic.Pointer[wrapperspb.StringValue]
	server := gorums.NewServer()
	server.RegisterHandler("notes.Notes.Read", func(_ gorums.ServerCtx, in *gorums.Message) (*gorums.Message, error) {
		if stored := note.Load(); stored != nil {
			return reply(in, stored.Value), nil
		}
		return nil, must(status.New(codes.NotFound, "no note, så far").WithDetails(wrapperspb.String("hint"))).Err()
	})
	server.RegisterHandler("notes.Notes.Write", func(_ gorums.ServerCtx, in *gorums.Message) (*gorums.Message, error) {
		note.Store(gorums.AsProto[text](in))
		return nil, nil
	})
	server.RegisterHandler("notes.Notes.Metadata", func(ctx gorums.ServerCtx, in *gorums.Message) (*gorums.Message, error) {
		return reply(in, strings.Join(metadata.ValueFromIncomingContext(ctx, gorums.AsProto[text](in).Value), ",")), nil
	})
	server.RegisterHandler("notes.Notes.Revise", func(ctx gorums.ServerCtx, in *gorums.Message) (*gorums.Message, error) {
		ctx.SendMessage(reply(in, "draft"))
		return reply(in, gorums.AsProto[text](in).Value), nil
	})
	return server
}

func reply(in *gorums.Message, value string) *gorums.Message {
	return gorums.NewResponseMessage(proto.CloneOf(in.GetMetadata()), wrapperspb.String(value))
}

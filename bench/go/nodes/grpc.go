package main

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protowire"

	"quorate/bench/store"
)

// The fields of a Gorums envelope.
const (
	sequenceField = 1
	methodField   = 2
	statusField   = 3
	messageField  = 5
)

var (
	protoValue = store.Filler(store.ProtoValueBytes)
	// A google.rpc.Status with code 12.
	unimplemented = []byte{0x08, 12}
)

func read(request []byte) []byte {
	requests.Add(1)
	return store.AppendProtoEntry(make([]byte, 0, 200), store.Field(request, 1), protoValue)
}

func grpcNode() *grpc.Server {
	return store.NewServer(func(_ context.Context, request []byte) ([]byte, error) { return read(request), nil })
}

func gorumsNode() *grpc.Server {
	server := grpcNode()
	server.RegisterService(&grpc.ServiceDesc{
		ServiceName: "stream.Gorums",
		Streams:     []grpc.StreamDesc{{StreamName: "NodeStream", Handler: nodeStream, ServerStreams: true, ClientStreams: true}},
	}, nil)
	return server
}

func nodeStream(_ any, stream grpc.ServerStream) error {
	for {
		var envelope []byte
		if err := stream.RecvMsg(&envelope); err != nil {
			return err
		}
		sequence, _ := protowire.ConsumeVarint(store.Field(envelope, sequenceField))
		method := store.Field(envelope, methodField)
		reply := protowire.AppendTag(make([]byte, 0, 256), sequenceField, protowire.VarintType)
		reply = store.AppendField(protowire.AppendVarint(reply, sequence), methodField, method)
		if string(method) == "bench.Store.Read" {
			reply = store.AppendField(reply, messageField, read(store.Field(envelope, messageField)))
		} else {
			reply = store.AppendField(reply, statusField, unimplemented)
		}
		if err := stream.SendMsg(&reply); err != nil {
			return err
		}
	}
}

// Command peer plays a Gorums server or client of the service in notes.proto.
//
//	peer DESCRIPTOR_SET serve
//	peer DESCRIPTOR_SET call ADDRESS...
package main

import (
	"log"
	"os"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
)

func main() {
	register(os.Args[1])
	if os.Args[2] == "serve" {
		serve()
	} else {
		call(os.Args[3:])
	}
}

// register does what generated code would: Gorums finds a method's types in the global registry.
func register(path string) {
	set := &descriptorpb.FileDescriptorSet{}
	check(proto.Unmarshal(must(os.ReadFile(path)), set))
	notes := set.File[len(set.File)-1]
	check(protoregistry.GlobalFiles.RegisterFile(must(protodesc.NewFile(notes, protoregistry.GlobalFiles))))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

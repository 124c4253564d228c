// Package store holds the messages of store.proto, which nodes send and the load generator expects.
// A reply repeats its request's key, so an answer that reaches the wrong caller is caught.
package store

import (
	"bytes"

	"google.golang.org/protobuf/encoding/protowire"
)

const (
	ReadPath = "/bench.Store/Read"
	KeyBytes = 10
	// ProtoValueBytes makes an Entry 200 bytes long in protobuf.
	ProtoValueBytes = 183

	jsonHead   = `{"key":"`
	jsonMiddle = `","version":7,"value":"`
	jsonTail   = `"}`
)

// Filler returns n letters that do not repeat at any power of two, so misplaced chunks show.
func Filler(n int) []byte {
	return bytes.Repeat([]byte("abcdefghijklmnopqrstuvw"), n/23+1)[:n]
}

// JSONValue returns the value that makes an Entry size bytes long in JSON.
func JSONValue(size int) []byte {
	return Filler(size - len(jsonHead) - KeyBytes - len(jsonMiddle) - len(jsonTail))
}

func AppendJSONEntry(to, key, value []byte) []byte {
	to = append(append(to, jsonHead...), key...)
	to = append(append(to, jsonMiddle...), value...)
	return append(to, jsonTail...)
}

func AppendProtoEntry(to, key, value []byte) []byte {
	to = AppendField(to, 1, key)
	to = protowire.AppendVarint(protowire.AppendTag(to, 2, protowire.VarintType), 7)
	return AppendField(to, 3, value)
}

// AppendField appends a string or bytes field.
func AppendField(to []byte, number protowire.Number, value []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(to, number, protowire.BytesType), value)
}

// Field finds a field's content: the bytes of a string, or an encoded varint. It is nil when absent.
func Field(message []byte, wanted protowire.Number) []byte {
	for len(message) > 0 {
		number, kind, length := protowire.ConsumeField(message)
		if length < 0 {
			return nil
		}
		if number == wanted {
			content := message[protowire.SizeTag(number):length]
			if kind == protowire.BytesType {
				content, _ = protowire.ConsumeBytes(content)
			}
			return content
		}
		message = message[length:]
	}
	return nil
}

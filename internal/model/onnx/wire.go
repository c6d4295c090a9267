package onnx

import "google.golang.org/protobuf/encoding/protowire"

// A message is an encoded protobuf message. Each method appends a field.
type message []byte

func (m message) integer(field protowire.Number, value int64) message {
	m = protowire.AppendTag(m, field, protowire.VarintType)
	return protowire.AppendVarint(m, uint64(value))
}

func (m message) text(field protowire.Number, value string) message {
	m = protowire.AppendTag(m, field, protowire.BytesType)
	return protowire.AppendString(m, value)
}

// bytes also appends a nested message.
func (m message) bytes(field protowire.Number, value []byte) message {
	m = protowire.AppendTag(m, field, protowire.BytesType)
	return protowire.AppendBytes(m, value)
}

// The numbers of the fields that are written, each named after its message and field in ONNX's
// specification.
const (
	modelIRVersion    = 1
	modelProducerName = 2
	modelGraph        = 7
	modelOpsetImport  = 8
	modelMetadata     = 14

	opsetDomain  = 1
	opsetVersion = 2

	entryKey   = 1
	entryValue = 2

	graphNode        = 1
	graphName        = 2
	graphInitializer = 5
	graphInput       = 11
	graphOutput      = 12

	nodeInput     = 1
	nodeOutput    = 2
	nodeOpType    = 4
	nodeAttribute = 5
	nodeDomain    = 7

	attributeName    = 1
	attributeInt     = 3
	attributeInts    = 8
	attributeStrings = 9
	attributeType    = 20

	tensorDims       = 1
	tensorDataType   = 2
	tensorStringData = 6
	tensorName       = 8
	tensorRawData    = 9

	valueInfoName      = 1
	valueInfoType      = 2
	valueInfoDocString = 3

	typeTensorType     = 1
	tensorTypeElemType = 1
	tensorTypeShape    = 2
	shapeDim           = 1
	dimValue           = 1
	dimParam           = 2
)

// The values of an attribute's field "type".
const (
	typeInt     = 2
	typeInts    = 7
	typeStrings = 8
)

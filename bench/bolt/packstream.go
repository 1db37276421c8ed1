package main

import (
	"encoding/binary"
	"fmt"
)

// As much of PackStream as the point queries need. The driver's own is internal to it.
const (
	markerTinyList  = 0x90
	markerTinyMap   = 0xA0
	markerStructure = 0xB0
	markerNull      = 0xC0
	markerInt8      = 0xC8
	markerInt64     = 0xCB
	markerString32  = 0xD2
	tinySizes       = 16
)

func packString(out []byte, text string) []byte {
	return append(binary.BigEndian.AppendUint32(append(out, markerString32), uint32(len(text))), text...)
}

func pack(out []byte, value any) []byte {
	switch value := value.(type) {
	case int64:
		return binary.BigEndian.AppendUint64(append(out, markerInt64), uint64(value))
	case string:
		return packString(out, value)
	case map[string]any:
		if len(value) < tinySizes {
			out = append(out, markerTinyMap+byte(len(value)))
			for key, entry := range value {
				out = pack(packString(out, key), entry)
			}
			return out
		}
	}
	panic(fmt.Sprintf("cannot pack %v", value))
}

// sumOfList takes a short list of integers and nulls.
func sumOfList(list []byte) (int64, error) {
	if len(list) == 0 || list[0]&^(tinySizes-1) != markerTinyList {
		return 0, fmt.Errorf("% X is not a short list", list)
	}
	var sum int64
	for rest := list[1:]; len(rest) > 0; {
		marker := rest[0]
		rest = rest[1:]
		switch {
		case int8(marker) >= -tinySizes:
			sum += int64(int8(marker))
		case marker >= markerInt8 && marker <= markerInt64 && len(rest) >= 1<<(marker-markerInt8):
			width := 1 << (marker - markerInt8)
			integer := int64(int8(rest[0]))
			for _, next := range rest[1:width] {
				integer = integer<<8 | int64(next)
			}
			sum += integer
			rest = rest[width:]
		case marker != markerNull:
			return 0, fmt.Errorf("% X holds more than integers and nulls", list)
		}
	}
	return sum, nil
}

package otlpjson

import (
	"fmt"

	"golang.org/x/text/encoding/unicode"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

const byteOrderMark = "\uFEFF"

// toUTF8 converts UTF-16, which shows in its byte-order mark or in the zero half of its first character.
func toUTF8(body []byte, meter *decodelimit.Meter) ([]byte, error) {
	if len(body) < 2 {
		return body, nil
	}
	var order unicode.Endianness
	switch first, second := body[0], body[1]; {
	case first == 0xFF && second == 0xFE, first != 0 && second == 0:
		order = unicode.LittleEndian
	case first == 0xFE && second == 0xFF, first == 0 && second != 0:
		order = unicode.BigEndian
	default:
		return body, nil
	}
	if err := meter.Charge(2 * int64(len(body))); err != nil {
		return nil, err
	}
	converted, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(body)
	if err != nil {
		return nil, fmt.Errorf("the body is not valid UTF-16: %w", err)
	}
	return converted, nil
}

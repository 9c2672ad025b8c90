package otlpproto

import (
	"encoding/binary"
	"errors"
	"fmt"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/spanledger/spanledger/receiver/ingestreceiver/internal/decodelimit"
)

var errCutShort = errors.New("a field is corrupt or cut short")

// scan walks the wire format without allocating, to learn what decoding it would take.
type scan struct {
	limits decodelimit.Limits
	// mend lets the scan blank out, in place, the fields that would make pdata refuse the whole request.
	mend bool

	cost        int64
	items       int
	filledItems int
	tooDeep     int
	// ids and badIDs count the ids of the right and of the wrong length.
	ids, badIDs int
}

func (s *scan) walk(data []byte, schema *message, depth int) error {
	itemsBefore, sharedBytes := s.items, 0
	for pos := 0; pos < len(data); {
		start := pos
		tag, size := uint64(data[pos]), 1
		if tag >= 0x80 {
			if tag, size = protowire.ConsumeVarint(data[pos:]); size < 0 {
				return errCutShort
			}
		}
		pos += size
		number, wireType := protowire.DecodeTag(tag)
		if number < 1 {
			return errCutShort
		}
		field := schema.field(number)
		if field != nil && field.wireType != wireType {
			return fmt.Errorf("%s: wire type %d, expected %d", field.name, wireType, field.wireType)
		}
		if wireType != protowire.BytesType || field == nil {
			if wireType == protowire.StartGroupType {
				return errCutShort
			}
			if size = protowire.ConsumeFieldValue(number, wireType, data[pos:]); size < 0 {
				return errCutShort
			}
			pos += size
			continue
		}

		var value []byte
		if pos < len(data) && data[pos] < 0x80 && int(data[pos]) < len(data)-pos {
			size = 1 + int(data[pos])
			value = data[pos+1 : pos+size]
		} else if value, size = protowire.ConsumeBytes(data[pos:]); size < 0 {
			return fmt.Errorf("%s: %w", field.name, errCutShort)
		}
		pos += size
		s.cost += field.cost
		if field.role == shared {
			sharedBytes += len(value)
		}
		switch {
		case field.role == attribute && isPlainPair(value):
			s.cost += decodelimit.ValueCost
		case field.message != nil:
			if err := s.enter(field, data[start:pos], value, depth); err != nil {
				return err
			}
		case field.idLength == 0 || len(value) == 0:
		case len(value) == field.idLength:
			s.ids++
		default:
			s.badIDs++
			if s.mend {
				blank(data[start:pos])
			}
		}
	}
	s.cost += int64(sharedBytes) * int64(s.items-itemsBefore)
	return nil
}

// isPlainPair reports a well-formed KeyValue that holds short text or an integer, which most do.
func isPlainPair(pair []byte) bool {
	_, at, ok := shortPair(pair)
	value := pair[at.start:at.end]
	if !ok || len(value) < 2 {
		return false
	}
	if value[0] == intTag {
		_, size := protowire.ConsumeVarint(value[1:])
		return size == len(value)-1
	}
	return isShortText(value)
}

// enter walks a nested message. whole is the field with its tag and length.
func (s *scan) enter(field *field, whole, value []byte, depth int) error {
	switch field.role {
	case container:
		if depth++; depth > s.limits.MaxDepth {
			return decodelimit.ErrTooDeep
		}
	case item:
		if s.items++; s.items > s.limits.MaxItems {
			return decodelimit.ErrTooManyItems
		}
		if len(value) > 0 {
			s.filledItems++
		}
	}
	err := s.walk(value, field.message, depth)
	switch {
	case err == nil:
		return nil
	case field.role == item && errors.Is(err, decodelimit.ErrTooDeep):
		s.tooDeep++
		if s.mend {
			blank(whole)
		}
		return nil
	case depth > 0:
		// The path ends at the attribute: the steps inside its value only repeat.
		return err
	}
	return fmt.Errorf("%s: %w", field.name, err)
}

func (m *message) field(number protowire.Number) *field {
	if number == legacyScopes && m[1].name == "resource" {
		number = scopes
	}
	if int(number) >= len(m) || m[number].name == "" {
		return nil
	}
	return &m[number]
}

// blank turns a field of three bytes or more into one of the same size that no OTLP message has.
func blank(whole []byte) {
	const unusedNumber = 2047
	rest := whole[binary.PutUvarint(whole, protowire.EncodeTag(unusedNumber, protowire.BytesType)):]
	// The length is padded to a fixed width, which makes it independent of its own size.
	width := min(len(rest), binary.MaxVarintLen32)
	length := len(rest) - width
	for i := range width {
		rest[i] = byte(length>>(7*i)) | 0x80
	}
	rest[width-1] &= 0x7F
}

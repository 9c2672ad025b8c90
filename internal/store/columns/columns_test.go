package columns

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/ClickHouse/ch-go/proto"
	"github.com/stretchr/testify/require"
)

func TestTextIsEncodedAsChGoDoes(t *testing.T) {
	source := rand.NewChaCha8([32]byte{1})
	random := rand.New(source)
	var text Text
	for range 40 {
		text.Reset()
		var want proto.ColStr
		for range random.IntN(200) {
			value := make([]byte, random.IntN([]int{1, 10, 1000, 1000, 3 * pageSize}[random.IntN(5)]))
			_, _ = source.Read(value)
			text.AppendBytes(value)
			want.AppendBytes(value)
		}
		require.Equal(t, want.Rows(), text.Rows())
		require.True(t, bytes.Equal(onTheWire(t, &want), onTheWire(t, &text)))
	}
}

// onTheWire checks that both ways of sending a column agree.
func onTheWire(t *testing.T, column proto.ColInput) []byte {
	t.Helper()
	var encoded proto.Buffer
	column.EncodeColumn(&encoded)
	var written bytes.Buffer
	writer := proto.NewWriter(&written, new(proto.Buffer))
	column.WriteColumn(writer)
	_, err := writer.Flush()
	require.NoError(t, err)
	require.True(t, bytes.Equal(encoded.Buf, written.Bytes()))
	return encoded.Buf
}

func TestRareIsEncodedAsChGoDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var rare Rare
	for range 40 {
		rare.Reset()
		want := make(proto.ColUInt64, random.IntN(pageSize/2))
		for i := range want {
			if random.IntN(len(want)) == 0 {
				want[i] = random.Uint64()
			}
			rare.Append(want[i])
		}
		require.Equal(t, want.Rows(), rare.Rows())
		require.True(t, bytes.Equal(onTheWire(t, &want), onTheWire(t, &rare)))
	}
}

func TestADictionaryOfAnySizeIsReadBackByChGo(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var dictionary Dictionary
	for _, distinct := range []int{1, 257, 9, 256, 5000, 5000, 255} {
		dictionary.Reset()
		want := make([]string, 4000)
		for i := range want {
			want[i] = strings.TrimPrefix(strconv.Itoa(random.IntN(distinct)), "0")
			dictionary.Append(want[i])
		}
		got := new(proto.ColStr).LowCardinality()
		require.NoError(t, got.DecodeColumn(proto.NewReader(bytes.NewReader(onTheWire(t, &dictionary))), dictionary.Rows()))
		require.Equal(t, want, got.Values, distinct)
	}
}

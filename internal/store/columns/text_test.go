package columns

import (
	"bytes"
	"math/rand/v2"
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
		var wanted, encoded proto.Buffer
		want.EncodeColumn(&wanted)
		text.EncodeColumn(&encoded)
		var written bytes.Buffer
		writer := proto.NewWriter(&written, new(proto.Buffer))
		text.WriteColumn(writer)
		_, err := writer.Flush()
		require.NoError(t, err)

		require.Equal(t, want.Rows(), text.Rows())
		require.True(t, bytes.Equal(wanted.Buf, encoded.Buf))
		require.True(t, bytes.Equal(wanted.Buf, written.Bytes()))
	}
}

package requestbody

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
)

// Encoding is a way to compress a body.
type Encoding string

// The encodings.
const (
	Identity Encoding = "identity"
	Gzip     Encoding = "gzip"
	Deflate  Encoding = "deflate"
	Brotli   Encoding = "br"
	Zstd     Encoding = "zstd"
	// Snappy is the framed form, which gRPC uses.
	Snappy Encoding = "x-snappy-framed"
)

// Accepted lists the encodings for an error message.
const Accepted = "gzip, deflate, br, zstd, x-snappy-framed or identity"

// ParseEncoding reads the value of a Content-Encoding header.
func ParseEncoding(name string) (Encoding, bool) {
	switch encoding := Encoding(strings.ToLower(strings.TrimSpace(name))); encoding {
	case "", "none":
		return Identity, true
	case "x-gzip":
		return Gzip, true
	case "zlib":
		return Deflate, true
	case Identity, Gzip, Deflate, Brotli, Zstd, Snappy:
		return encoding, true
	}
	return "", false
}

const maxZstdWindow = 32 << 20

var (
	gzipReaders = sync.Pool{New: func() any { return new(gzip.Reader) }}
	zstdReaders sync.Pool
	// The header of a brotli or zstd stream can ask for a window of many megabytes before
	// any output is seen and charged, so only a few of them are inflated at a time.
	windows = make(chan struct{}, 4)
)

// Inflate frees compressed and returns its content, of at most limit bytes.
func Inflate(compressed *Buffer, encoding Encoding, limit int) (*Buffer, error) {
	data := compressed.Bytes()
	// Neither JSON nor protobuf can start like gzip, so a forgotten header does no harm.
	if encoding == Identity && bytes.HasPrefix(data, []byte{0x1F, 0x8B}) {
		encoding = Gzip
	}
	if encoding == Identity || len(data) == 0 {
		return compressed, nil
	}
	defer compressed.Free()
	if encoding == Brotli || encoding == Zstd {
		windows <- struct{}{}
		defer func() { <-windows }()
	}
	reader, done, err := open(data, encoding)
	if err == nil {
		defer done()
		var inflated *Buffer
		if inflated, err = readAll(reader, expectedSize(data, encoding), limit, compressed.lease); err == nil {
			return inflated, nil
		}
	}
	return nil, fmt.Errorf("inflating %s: %w", encoding, err)
}

// expectedSize trusts gzip's trailer only as far as an ordinary body compresses.
func expectedSize(data []byte, encoding Encoding) int {
	if encoding == Gzip && len(data) >= 4 {
		return min(int(binary.LittleEndian.Uint32(data[len(data)-4:])), 32*len(data))
	}
	return min(4*len(data), 1<<maxPooledBits-1)
}

func open(data []byte, encoding Encoding) (reader io.Reader, done func(), err error) {
	source, nothing := bytes.NewReader(data), func() {}
	switch encoding {
	case Gzip:
		reused := gzipReaders.Get().(*gzip.Reader)
		return reused, func() { source.Reset(nil); gzipReaders.Put(reused) }, reused.Reset(source)
	case Zstd:
		return openZstd(source)
	case Brotli:
		return brotli.NewReader(source), nothing, nil
	case Snappy:
		return snappy.NewReader(source), nothing, nil
	}
	// HTTP's deflate is zlib, but some senders leave the zlib header out.
	if len(data) >= 2 && data[0]&0x0F == 8 && binary.BigEndian.Uint16(data)%31 == 0 {
		reader, err = zlib.NewReader(source)
		return reader, nothing, err
	}
	return flate.NewReader(source), nothing, nil
}

func openZstd(source *bytes.Reader) (reader io.Reader, done func(), err error) {
	decoder, ok := zstdReaders.Get().(*zstd.Decoder)
	if !ok {
		// With a concurrency of one the decoder starts no goroutine, so the pool may drop it unclosed.
		decoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return nil, nil, err
		}
	}
	return decoder, func() { source.Reset(nil); zstdReaders.Put(decoder) }, decoder.Reset(source)
}

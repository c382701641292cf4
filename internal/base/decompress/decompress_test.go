package decompress

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

var (
	compressions = []Compression{Gzip, Bzip2, Zstd, XZ}
	sampleText   = strings.Repeat("64500|64501|-1\n64500|64502|0\n", 40)
)

func compress(t testing.TB, compression Compression, content string) []byte {
	t.Helper()
	var packed bytes.Buffer
	var packer io.WriteCloser
	var err error
	switch compression {
	case Gzip:
		packer = gzip.NewWriter(&packed)
	case Zstd:
		packer, err = zstd.NewWriter(&packed, zstd.WithEncoderConcurrency(1))
	case XZ:
		packer, err = xz.WriterConfig{BlockSize: 500, DictCap: 4096}.NewWriter(&packed)
	default:
		cmd := exec.Command(testenv.Tool(t, "bzip2"))
		cmd.Stdin, cmd.Stdout = strings.NewReader(content), &packed
		err = cmd.Run()
	}
	if packer != nil {
		_, err = io.WriteString(packer, content)
		err = errors.Join(err, packer.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func unpack(r io.Reader) (string, error) {
	stream, err := NewStream(r, 2)
	if err != nil {
		return "", err
	}
	defer stream.Close()
	content, err := io.ReadAll(io.LimitReader(stream, 1<<20))
	return string(content), err
}

func eachCompression(t *testing.T, test func(t *testing.T, compression Compression, packed []byte)) {
	for _, compression := range compressions {
		t.Run(string(compression), func(t *testing.T) { test(t, compression, compress(t, compression, sampleText)) })
	}
}

func TestMembersReadAsOne(t *testing.T) {
	eachCompression(t, func(t *testing.T, compression Compression, packed []byte) {
		file := bytes.Join([][]byte{packed, compress(t, compression, ""), packed}, nil)
		if got, err := unpack(iotest.OneByteReader(bytes.NewReader(file))); got != sampleText+sampleText || err != nil {
			t.Errorf("read %d bytes, %v", len(got), err)
		}
	})
}

func TestEveryCutIsNoticed(t *testing.T) {
	eachCompression(t, func(t *testing.T, compression Compression, packed []byte) {
		want := "the " + string(compression) + " stream ends early; download the file again"
		file := bytes.Repeat(packed, 2)
		for size := len(xzMagic); size < len(file); size++ {
			got, err := unpack(bytes.NewReader(file[:size]))
			if size != len(packed) && (err == nil || err.Error() != want || !strings.HasPrefix(sampleText+sampleText, got)) {
				t.Errorf("cut to %d of %d bytes: %d bytes, %v", size, len(file), len(got), err)
			}
		}
	})
}

func TestTrailingDataLosesNothing(t *testing.T) {
	eachCompression(t, func(t *testing.T, _ Compression, packed []byte) {
		got, err := unpack(bytes.NewReader(append(packed, "<html>an error page</html>"...)))
		if got != sampleText || !errors.Is(err, ErrTrailingData) {
			t.Errorf("read %d bytes, %v", len(got), err)
		}
	})
}

func TestFailingSourceIsNotCalledDamage(t *testing.T) {
	failure := errors.New("input/output error")
	eachCompression(t, func(t *testing.T, _ Compression, packed []byte) {
		_, err := unpack(io.MultiReader(bytes.NewReader(packed[:len(packed)/2]), iotest.ErrReader(failure)))
		if _, damage := errors.AsType[*StreamError](err); damage || !errors.Is(err, failure) {
			t.Errorf("got %v", err)
		}
	})
}

func TestTimestampsAreNotMagic(t *testing.T) {
	for _, stamp := range []string{"BZh9", "BZh1", "\x50\x2a\x4d\x18", "\x5f\x2a\x4d\x18"} {
		record := stamp + "\x00\x10\x00\x04\x00\x00\x00\x08 payload"
		if got, err := unpack(strings.NewReader(record)); got != record || err != nil {
			t.Errorf("MRT stamped %q: %q, %v", stamp, got, err)
		}
	}
	parallel := "\x50\x2a\x4d\x18\x04\x00\x00\x00size" + string(compress(t, Zstd, "text"))
	if got, err := unpack(strings.NewReader(parallel)); got != "text" || err != nil {
		t.Errorf("pzstd's framing: %q, %v", got, err)
	}
}

func TestHugeWindowIsRefused(t *testing.T) {
	greedyXZ := compress(t, XZ, "text")
	header := greedyXZ[12:][:4*(int(greedyXZ[12])+1)]
	header[4] = 40
	binary.LittleEndian.PutUint32(header[len(header)-4:], crc32.ChecksumIEEE(header[:len(header)-4]))
	for _, file := range []string{string(compress(t, XZ, "first")) + string(greedyXZ), zstdMagic + "\x00\xa8\x01\x00\x00"} {
		if _, err := unpack(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), "window of more than 128 MiB; unpack it") {
			t.Errorf("got %v", err)
		}
	}
}

func FuzzDecompress(f *testing.F) {
	for _, compression := range []Compression{Gzip, Zstd, XZ} {
		f.Add(compress(f, compression, sampleText))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		_, err := unpack(bytes.NewReader(file))
		if _, typed := errors.AsType[*StreamError](err); err != nil && !typed {
			t.Errorf("untyped error %v", err)
		}
	})
}

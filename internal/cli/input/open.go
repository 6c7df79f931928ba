package input

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// headSize is how much of a file is looked at to detect its format.
const headSize = 256 << 10

// textFile is an open file, unpacked and decoded.
type textFile struct {
	io.Closer
	lines *lines
	// head holds the first lines that are not blank, which lines yields too.
	head []headLine
}

type headLine struct {
	number int
	text   string
}

func open(path string, stdin io.Reader, progress func(string, int64, int64)) (*textFile, error) {
	name, source, size := "standard input", io.NopCloser(stdin), int64(0)
	if path != stdinPath {
		file, err := os.Open(path)
		if err != nil {
			return nil, fileError(path, err)
		}
		name, source = path, file
		if info, err := file.Stat(); err == nil {
			size = info.Size()
		}
	}
	var raw io.Reader = source
	if progress != nil {
		raw = &meter{Reader: source, report: func(read int64) { progress(name, read, size) }}
	}
	file, err := decode(name, raw)
	if err != nil {
		source.Close()
		return nil, fileError(name, err)
	}
	file.Closer = source
	return file, nil
}

type meter struct {
	io.Reader
	read   int64
	report func(int64)
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.read += int64(n)
	m.report(m.read)
	return n, err
}

func decode(name string, raw io.Reader) (*textFile, error) {
	stream, start, err := peek(raw)
	if err == nil && bytes.HasPrefix(start, []byte("\x1f\x8b")) {
		unzipped, headerErr := gzip.NewReader(stream)
		if headerErr != nil {
			return nil, damagedGzip(headerErr)
		}
		stream, start, err = peek(gzipReader{unzipped})
	}
	if err == nil {
		stream, start, err = afterLeadingHole(stream, start)
	}
	if err != nil {
		return nil, err
	}
	if err := checkExporterFormat(start); err != nil {
		return nil, err
	}
	if kind := packedAs(start); kind != "" {
		return nil, fmt.Errorf("this is %s file; unpack it first (only gzip is read directly)", kind)
	}
	if wide := wideEncoding(start); wide != nil {
		stream = wide.NewDecoder().Reader(stream)
	}
	if stream, start, err = peek(&holeless{Reader: stream}); err != nil {
		return nil, err
	}
	if isBinary(start) {
		return nil, errors.New("this is not a text file")
	}

	// A lone carriage return ends a line only in a file without line feeds.
	// Elsewhere it is part of a message, as in a progress bar.
	lineEnd := byte('\n')
	if !bytes.Contains(start, []byte("\n")) && bytes.Contains(start, []byte("\r")) {
		lineEnd = '\r'
	}
	file := &textFile{lines: newLines(name, stream, lineEnd), head: headOf(start, lineEnd)}
	if len(file.head) == 0 && len(start) == headSize {
		// All that was seen is blank, but the file goes on.
		file.head = []headLine{{number: 1, text: " "}}
	}
	return file, nil
}

// peek returns the start of a stream, and a reader of the whole of it.
func peek(stream io.Reader) (io.Reader, []byte, error) {
	buffered := bufio.NewReaderSize(stream, headSize)
	start, err := buffered.Peek(headSize)
	if errors.Is(err, io.EOF) {
		return bytes.NewReader(start), start, nil // a terminal would wait for a second end of file
	}
	return buffered, start, err
}

func headOf(start []byte, lineEnd byte) []headLine {
	const maxLines = 200
	if end := bytes.LastIndexByte(start, lineEnd); len(start) == headSize && end > headSize/2 {
		start = start[:end] // the last line is cut, and the others are enough
	}
	var head []headLine
	for all := newLines("", bytes.NewReader(start), lineEnd); len(head) < maxLines && all.next(); {
		if text := strings.TrimSpace(all.text); text != "" {
			head = append(head, headLine{all.number, all.text})
		}
	}
	return head
}

type gzipReader struct{ io.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedGzip(err)
	}
	return n, err
}

func damagedGzip(err error) error {
	return fmt.Errorf("the gzip data is cut short or damaged (%w)", err)
}

const zstdMagic = "\x28\xb5\x2f\xfd"

// checkExporterFormat names the settings of the Collector's file exporter that
// write each batch behind four bytes of length, which no unpacker reads.
func checkExporterFormat(start []byte) error {
	const lengthBytes, resourceLogsTag = 4, 0x0a
	if len(start) <= lengthBytes || binary.BigEndian.Uint32(start) > maxBatchBytes {
		return nil
	}
	size, batch := uint64(binary.BigEndian.Uint32(start)), start[lengthBytes:]
	if bytes.HasPrefix(batch, []byte(zstdMagic)) {
		return errors.New("the file exporter wrote this with 'compression: zstd'; leave that out, and compress with gzip afterwards if you need to")
	}
	// The first resource starts with the tag of its own first or second field.
	first, n := binary.Uvarint(batch[1:])
	if batch[0] == resourceLogsTag && n > 0 && first < size && len(batch) > n+1 && (batch[n+1] == 0x0a || batch[n+1] == 0x12) {
		return errors.New("the file exporter wrote this with 'format: proto'; set 'format: json'")
	}
	return nil
}

func packedAs(start []byte) string {
	for _, packing := range []struct {
		offset      int
		magic, kind string
	}{
		{0, "PK\x03\x04", "a zip or Excel"},
		{0, zstdMagic, "a zstd"},
		{0, "\xfd7zXZ\x00", "an xz"},
		{4, "1AY&SY", "a bzip2"},
		{257, "ustar\x00", "a tar"},
		{257, "ustar  \x00", "a tar"},
	} {
		if len(start) > packing.offset && bytes.HasPrefix(start[packing.offset:], []byte(packing.magic)) {
			return packing.kind
		}
	}
	return ""
}

// wideEncoding recognises UTF-16 and UTF-32 by the byte-order mark, and UTF-16
// without one by the zero byte beside each ASCII character. The mark itself is
// dropped by lines.
func wideEncoding(start []byte) encoding.Encoding {
	sample := start[:min(len(start), 512)]
	var zeros [2]int
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyZero := func(side int) bool { return zeros[side] > len(sample)/4 && zeros[1-side] <= zeros[side]/8 }
	switch {
	case bytes.HasPrefix(start, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(start, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(start, []byte("\xff\xfe")) || mostlyZero(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(start, []byte("\xfe\xff")) || mostlyZero(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// isBinary looks for more control bytes than a log's stray ones explain.
func isBinary(start []byte) bool {
	sample := start[:min(len(start), 4096)]
	controls := 0
	for _, b := range sample {
		if b < ' ' && !strings.ContainsRune("\t\n\r\x1b", rune(b)) {
			controls++
		}
	}
	return controls > 16 && controls > len(sample)/16
}

// Package textfile reads files of bounded size, and decodes text as Windows and spreadsheets save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes is the size of the largest file that is read, and the most that a workbook may unpack to.
const MaxBytes = 512 << 20

// Read returns a file's bytes. Its errors do not repeat the path.
func Read(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", withoutPath(err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return "", withoutPath(err)
	}
	if info.IsDir() {
		return "", errors.New("this is a folder, not a file")
	}
	var b strings.Builder
	if info.Size() <= MaxBytes {
		b.Grow(int(info.Size()))
		// A pipe states no size.
		if _, err := io.Copy(&b, io.LimitReader(f, MaxBytes+1)); err != nil {
			return "", withoutPath(err)
		}
	}
	if max(info.Size(), int64(b.Len())) > MaxBytes {
		return "", fmt.Errorf("the file is larger than the limit of %d MiB; split it", MaxBytes>>20)
	}
	return b.String(), nil
}

func withoutPath(err error) error {
	if e, ok := errors.AsType[*os.PathError](err); ok {
		return e.Err
	}
	return err
}

// windowsNames are the numbers of code pages that the WHATWG's list knows by other names.
var windowsNames = map[string]string{"cp874": "windows-874", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5"}

// Encoding returns the encoding of a name such as "windows-1251", "cp932" or "utf-16le".
func Encoding(name string) (encoding.Encoding, error) {
	name = strings.ToLower(name)
	switch name {
	case "cp437":
		return charmap.CodePage437, nil
	case "cp850":
		return charmap.CodePage850, nil
	}
	if other, ok := windowsNames[name]; ok {
		name = other
	}
	e, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("%q is not a known encoding, such as utf-8, utf-16le, windows-1252 or gbk", name)
	}
	return e, nil
}

var marks = []struct {
	prefix   string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
}

// Text is a decoded file.
type Text struct {
	// UTF8 is valid, and has no byte-order mark.
	UTF8 string
	// GuessedLine is the first line with a byte that was taken for Windows-1252, or 0.
	GuessedLine int
	// Doubtful means that those bytes look more like another script than like accented letters.
	Doubtful bool
}

// Decode follows the byte-order mark, or else the named encoding.
// With neither, the text is UTF-16 if it looks so, or else UTF-8 with any other bytes read as Windows-1252.
func Decode(raw, name string) (Text, error) {
	for _, m := range marks {
		if strings.HasPrefix(raw, m.prefix) {
			return decodeAs(raw, m.encoding)
		}
	}
	raw, marked := strings.CutPrefix(raw, "\ufeff")
	if name != "" && !marked {
		e, err := Encoding(name)
		if err != nil {
			return Text{}, err
		}
		return decodeAs(raw, e)
	}
	if order, ok := unmarkedUTF16(raw); ok {
		return decodeAs(raw, unicode.UTF16(order, unicode.IgnoreBOM))
	}
	if utf8.ValidString(raw) {
		return Text{UTF8: raw}, nil
	}
	return guessWestern(raw), nil
}

func decodeAs(raw string, e encoding.Encoding) (Text, error) {
	text, err := e.NewDecoder().String(raw)
	return Text{UTF8: text}, err
}

// unmarkedUTF16 looks for the zero that UTF-16 puts beside every Latin letter and digit.
func unmarkedUTF16(raw string) (unicode.Endianness, bool) {
	head := raw[:min(len(raw), 1024)]
	var zeros [2]int
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	many, few := max(zeros[0], zeros[1]), min(zeros[0], zeros[1])
	return unicode.Endianness(zeros[1] > zeros[0]), many > len(head)/4 && few <= many/10
}

func guessWestern(raw string) Text {
	var t Text
	out := make([]byte, 0, len(raw)+len(raw)/16)
	run, guessed := 0, 0 // Bytes above ASCII in a row, and how many of them were not UTF-8.
	for i := 0; i < len(raw); {
		r, size := utf8.DecodeRuneInString(raw[i:])
		if run += size; r < utf8.RuneSelf {
			run, guessed = 0, 0
		} else if size == 1 {
			if t.GuessedLine == 0 {
				t.GuessedLine = 1 + max(bytes.Count(out, []byte("\n")), bytes.Count(out, []byte("\r")))
			}
			if r = charmap.Windows1252.DecodeByte(raw[i]); r == '\u00a0' {
				run, guessed = 0, 0
			} else {
				guessed++
			}
		}
		t.Doubtful = t.Doubtful || run >= 4 && guessed >= 2 || size == 1 && r == utf8.RuneError
		out = utf8.AppendRune(out, r)
		i += size
	}
	t.UTF8 = string(out)
	return t
}

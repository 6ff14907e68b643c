// Package grid turns delimited text and xlsx workbooks into rows of cells. It knows nothing of their meaning.
package grid

import (
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"gridrel/collectors/internal/textfile"
)

// MaxColumns is the widest row that is read, and Excel's own limit.
const MaxColumns = 16384

// Cell is one value, trimmed and in Unicode's composed form.
type Cell struct {
	// Text may share memory with the whole file: clone what is kept.
	// A workbook's dates are given as "2024-01-31 10:00:00", its times as "10:00:00" and its percentages as "25%".
	Text string
	// Typed marks a workbook's number or date, whose Text follows no locale.
	Typed bool
	// Merged marks a copy of the cell above, with which this one is merged.
	Merged bool
}

// Row is a row that is not blank.
type Row struct {
	// Line counts from 1. For text, it is the line on which the row starts.
	Line  int
	Cells []Cell
	// Err says why the row could not be split into cells.
	Err error
}

// Sheet is one sheet of a workbook, or one way to split a text file.
type Sheet struct {
	// Name is empty for text, and Delimiter is 0 for a workbook.
	Name      string
	Delimiter byte
	Hidden    bool
	// Lines is about the number of the last line.
	Lines int
	// Rows can be ranged over many times. A Row's Cells are only valid until the next one.
	Rows iter.Seq[Row]
}

// Options say what cannot, or should not, be detected.
type Options struct {
	Encoding  string
	Delimiter byte
	// Progress, if set, is told how many bytes of a workbook have been unpacked.
	Progress func(done, total int64)
}

// File is a workbook with its sheets, or text with a Sheet for each delimiter that it might use.
type File struct {
	Workbook bool
	Sheets   []Sheet
	// GuessedLine is the first line of text that was taken for Windows-1252, or 0.
	GuessedLine int
}

var otherFormats = []struct{ prefix, what string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV"},
	{"\x1f\x8b", "packed with gzip; unpack it first"},
	{"%PDF-", "a PDF; export the table as .xlsx or CSV"},
}

// Parse reads a file's bytes. The format is told from them, as names are often wrong.
func Parse(raw string, o Options) (File, error) {
	if strings.HasPrefix(raw, "PK\x03\x04") {
		sheets, err := readWorkbook(raw, o.Progress)
		return File{Workbook: true, Sheets: sheets}, err
	}
	for _, f := range otherFormats {
		if strings.HasPrefix(raw, f.prefix) {
			return File{}, errors.New("the file is " + f.what)
		}
	}
	text, err := textfile.Decode(raw, o.Encoding)
	if err != nil {
		return File{}, err
	}
	if text.Doubtful {
		return File{}, fmt.Errorf("row %d is neither UTF-8 nor Western European text; "+
			"save the file as UTF-8, or name its code page with --encoding, such as windows-1251 or gbk", text.GuessedLine)
	}
	return File{Sheets: splitText(text.UTF8, o.Delimiter), GuessedLine: text.GuessedLine}, nil
}

// clean removes what cannot be seen around a value, and the marks that keep a spreadsheet from evaluating it.
func clean(s string) string {
	if isPlain(s) {
		return s
	}
	s = strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\x1a' || unicode.Is(unicode.Cf, r) })
	if len(s) > 1 && s[0] == '\'' && strings.ContainsRune("=+-@", rune(s[1])) {
		s = s[1:]
	} else if len(s) > 2 && strings.HasPrefix(s, `="`) && strings.IndexByte(s[2:], '"') == len(s)-3 {
		s = s[2 : len(s)-1]
	}
	return norm.NFC.String(s)
}

func isPlain(s string) bool {
	if s == "" {
		return true
	}
	if s[0] <= ' ' || s[0] == '\'' || s[0] == '=' || s[len(s)-1] <= ' ' {
		return false
	}
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

func isBlank(cells []Cell) bool {
	for _, c := range cells {
		if c.Text != "" {
			return false
		}
	}
	return true
}

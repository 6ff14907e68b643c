package grid

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"gridrel/collectors/internal/textfile"
)

// Real sheets pack to a fifth or a twentieth of their size.
const (
	maxPackingRatio = 200
	smallPartBytes  = 16 << 20
)

// workbook reads xlsx itself. Excelize's streaming reader does not tell the number 1.234 from the text "1.234",
// and takes a damaged sheet for a short one; its other reader needs many times the sheet's size in memory.
type workbook struct {
	parts    map[string]*zip.File
	strings  []string
	formats  []format // by style
	date1904 bool
	cells    int

	unpacked, total int64
	progress        func(done, total int64)
}

type relationships struct {
	List []struct {
		ID     string `xml:"Id,attr"`
		Type   string `xml:"Type,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
}

func readWorkbook(raw string, progress func(done, total int64)) ([]Sheet, error) {
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, damaged(err)
	}
	w := &workbook{parts: map[string]*zip.File{}, progress: progress}
	// The zip reader stops at the size that a part declares, so these sizes can be trusted.
	for _, f := range archive.File {
		size := f.UncompressedSize64
		if size > uint64(textfile.MaxBytes-w.total) {
			return nil, fmt.Errorf("the workbook unpacks to more than the limit of %d MiB; split it, or save it as CSV", textfile.MaxBytes>>20)
		}
		if size > smallPartBytes && size/maxPackingRatio > min(f.CompressedSize64, uint64(len(raw))) {
			return nil, fmt.Errorf("the workbook unpacks to more than the limit of %d times its size; save it as CSV", maxPackingRatio)
		}
		w.total += int64(size)
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, errors.New("the file is a zip archive but not an .xlsx workbook; save the table as .xlsx or CSV")
	}
	sheets, err := w.read()
	if err != nil && !errors.Is(err, errTooManyCells) {
		err = damaged(err)
	}
	return sheets, err
}

func damaged(err error) error { return fmt.Errorf("the workbook is damaged: %w", err) }

func (w *workbook) read() ([]Sheet, error) {
	var book struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := w.decode("xl/workbook.xml", func(d *xml.Decoder) error { return d.Decode(&book) }); err != nil {
		return nil, err
	}
	w.date1904 = book.Properties.Date1904
	sheetParts, err := w.readSharedParts()
	if err != nil {
		return nil, err
	}
	var sheets []Sheet
	for _, s := range book.Sheets {
		part, ok := sheetParts[s.ID]
		if !ok {
			continue // A chart.
		}
		r := sheetReader{workbook: w}
		if err := w.decode(part, r.read); err != nil {
			return nil, fmt.Errorf("sheet %q: %w", s.Name, err)
		}
		sheets = append(sheets, r.sheet(s.Name, s.State != "" && s.State != "visible"))
	}
	return sheets, nil
}

// readSharedParts reads the strings and styles, and returns the sheets' parts by their ids.
func (w *workbook) readSharedParts() (map[string]string, error) {
	var links relationships
	if err := w.decode("xl/_rels/workbook.xml.rels", func(d *xml.Decoder) error { return d.Decode(&links) }); err != nil {
		return nil, err
	}
	sheets := map[string]string{}
	for _, link := range links.List {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		var err error
		switch path.Base(link.Type) {
		case "worksheet":
			sheets[link.ID] = part
		case "sharedStrings":
			err = w.decode(part, w.readStrings)
		case "styles":
			err = w.decode(part, w.readFormats)
		}
		if err != nil {
			return nil, err
		}
	}
	return sheets, nil
}

// decode reads a part. Each can be read once, so the work is bounded by the unpacked size.
func (w *workbook) decode(name string, read func(*xml.Decoder) error) error {
	part := w.parts[strings.ToLower(name)]
	if part == nil {
		return fmt.Errorf("%q is missing", name)
	}
	delete(w.parts, strings.ToLower(name))
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	if err := read(xml.NewDecoder(meter{r, w})); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, r) // The checksum is tested at the end.
	return err
}

// meter reports progress as a part is unpacked.
type meter struct {
	io.Reader
	w *workbook
}

func (m meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if m.w.unpacked += int64(n); m.w.progress != nil {
		m.w.progress(m.w.unpacked, m.w.total)
	}
	return n, err
}

func (w *workbook) readStrings(d *xml.Decoder) error {
	return eachElement(d, func(e xml.StartElement) (bool, error) {
		if e.Name.Local != "si" {
			return false, nil
		}
		text, err := innerText(d, true)
		if w.strings = append(w.strings, clean(text)); len(w.strings) > maxCells {
			return true, errTooManyCells
		}
		return true, err
	})
}

// eachElement calls visit at each start tag. visit reports whether it read the element to its end.
func eachElement(d *xml.Decoder, visit func(xml.StartElement) (bool, error)) error {
	for depth := 0; ; {
		token, err := rawToken(d)
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			consumed, err := visit(t)
			if err != nil {
				return err
			}
			if !consumed {
				depth++
			}
		case xml.EndElement:
			if depth--; depth <= 0 {
				return nil
			}
		}
	}
}

func rawToken(d *xml.Decoder) (xml.Token, error) {
	token, err := d.RawToken()
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

// innerText reads the rest of a cell or a shared string, and returns its value.
// A formula without a result is Uncalculated; only one of text may have an empty result.
func innerText(d *xml.Decoder, ofText bool) (string, error) {
	var value []byte
	var wanted, phonetic, formula, result bool
	for depth := 1; depth > 0; {
		token, err := rawToken(d)
		if err != nil {
			return "", err
		}
		switch t := token.(type) {
		case xml.StartElement:
			depth++
			name := t.Name.Local
			wanted, phonetic = name == "v" || name == "t", phonetic || name == "rPh"
			formula, result = formula || name == "f", result || wanted
		case xml.EndElement:
			depth--
			wanted, phonetic = false, phonetic && t.Name.Local != "rPh"
		case xml.CharData:
			if wanted && !phonetic {
				value = append(value, t...)
			}
		}
	}
	if formula && len(value) == 0 && (!ofText || !result) {
		return Uncalculated, nil
	}
	return strings.ReplaceAll(string(value), "_x000D_", ""), nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

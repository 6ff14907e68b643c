//nolint:misspell // Headings are in several languages.
package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"time"

	"gridrel/model/event"
)

// Words in a heading that tell what its column is.
const (
	unitHeadings   = "transf,trafo,xfmr,trf,tx,equip,asset,aset,activo,ativo,apparat,unit,unidad,bank,banco,bay,tag,name,nama,nombre,nome," + serialHeadings
	serialHeadings = "seri,sn"
	siteHeadings   = "substation,station,site,plant,location,gi,gardu,lokasi,subestac,ubicacion,se,local"
	// otherHeadings are of columns that vary from one sample of a unit to the next.
	otherHeadings = "sample,sampel,muestr,amostra,report,laporan,informe,lab,labor,order,job,syringe,container,row,record," +
		"remark,comment,note,nota,keterangan,ket,catatan,observ,coment,status,state,estado,condition,condic,kondisi,alarm,flag,quality," +
		"fault,falla,falha,gangguan,diagnos,result,hasil,interpret,recommend,rekomendasi,recomend,action,duval,rogers,ratio,class,label,reason," +
		"by,oleh,por,analyst,technician,operator,petugas,penguji,method,metod,point,color,colour,warna,appearance,visual,weather,cuaca," +
		"date,time,year,month,day,tanggal,tgl,tahun,bulan,hari,fecha,data,ano,mes,gas,tdcg,tcg,total,water,moisture,agua,air,temp,suhu,load,beban,carga,cost,biaya,costo"
)

// looksLikeValue matches a measurement, a date or a time.
var looksLikeValue = regexp.MustCompile(`^[<>≤≥=+-]? ?[\d.,]+(?:[eE][+-]?\d+)? ?(?:%|°?[CF]|ppm|kV|MVA|MW)?$|^\d+[-/:]\d+[-/:]\d+`)

// vetUnits refuses a table in which the rows of several transformers would pass for the history of one.
func (t *table) vetUnits() error {
	t.doubtLooseHeading()
	switch {
	case t.has(colTransformer):
		return t.checkNamesAreUnique()
	case t.options.ID != "" || t.chosen(colTransformer):
		return nil
	}
	var suspect *spare
	var names contents
	for _, s := range t.spares() {
		found := t.contentsOf(s.index)
		// Of several, name the one whose heading speaks of units.
		if looksLikeUnits(s.heading, found) && (suspect == nil || mentions(s.heading, unitHeadings) && !mentions(suspect.heading, unitHeadings)) {
			suspect, names = &s, found
		}
	}
	if suspect == nil {
		return nil
	}
	return t.errUnnamed(*suspect, names)
}

func (t *table) errUnnamed(suspect spare, names contents) error {
	return fmt.Errorf("%s: no column names the transformer, but %s has %s, which look like the names of units; "+
		"use them with --column 'transformer=%s', or if all rows are of one unit, name it with --id NAME",
		t.place(t.row.Line), quote(suspect.heading), names.examples(), suspect.heading)
}

// doubtLooseHeading drops a column such as "S/N" or "Tag" if it only numbers the rows, or if --id renames its one unit.
func (t *table) doubtLooseHeading() {
	b := t.bound[colTransformer]
	if b == nil || b.rank <= t.schema.match("numero de serie").rank || t.chosen(colTransformer) {
		return
	}
	c := t.contentsOf(b.index)
	if c.numbersRows() || len(c.values) == 1 && t.options.ID != "" {
		delete(t.bound, colTransformer)
	}
}

// numbersRows reports whether a column holds 1, 2, 3 and so on.
func (c contents) numbersRows() bool {
	for i, text := range c.values {
		if text != strconv.Itoa(i+1) {
			return false
		}
	}
	return len(c.values) > 1 && len(c.values) == c.filled
}

// checkSurvey refuses samples with a number each that follow each other too closely for one unit's routine sampling.
// They are likelier one round of a fleet. Monitors are faster still, but give the time of day.
func (t *table) checkSurvey(samples []event.Event) error {
	const routine = 14 * 24 * time.Hour
	if t.settled(colTransformer) || t.options.ID != "" || len(samples) < 2 || !samples[0].DateOnly {
		return nil
	}
	byTime := func(a, b event.Event) int { return a.Time.Compare(b.Time) }
	if slices.MaxFunc(samples, byTime).Time.Sub(slices.MinFunc(samples, byTime).Time)/time.Duration(len(samples)-1) > routine {
		return nil
	}
	for _, s := range t.spares() {
		if c := t.contentsOf(s.index); numberHeadings[key(s.heading)] && len(c.values) > 1 && !c.numbersRows() {
			return t.errUnnamed(s, c)
		}
	}
	return nil
}

var numberHeadings = wordSet("id,no,nr,nro,num,number,nomor,numero,code,kode,codigo,ref")

func looksLikeUnits(heading string, c contents) bool {
	const longestName = 60
	if len(c.values) < 2 || slices.Contains(gasColumns, gasSchema.match(heading).column) {
		return false
	}
	whole := c.count(allDigits)
	names := c.count(func(text string) bool {
		return len(text) <= longestName && !looksLikeValue.MatchString(text) && !absentWords[key(text)] && !isBelowDetection(text) &&
			yesOrNo[key(text)] == "" && gasUnits[unitKey(text)] == 0
	})
	switch {
	case mentions(heading, serialHeadings):
		return true
	case mentions(heading, otherHeadings):
		// "Sample name" may be either, but only a unit's name comes again.
		return mentions(heading, "sample,sampel,muestr,amostra") && mentions(heading, unitHeadings+",id,"+siteHeadings) && names > 1 && c.filled > len(c.values)
	case mentions(heading, unitHeadings) && !brackets.MatchString(heading):
		return whole+names > 1
	case numberHeadings[key(heading)] && (whole > 0 || key(heading) == "id"):
		return c.filled > len(c.values) // If none comes again, they may number the samples.
	case names*2 >= len(c.values):
		return true
	}
	// Asset numbers are long and come again, which measurements seldom both do.
	long := c.count(func(text string) bool { return len(text) >= 4 })
	return whole == len(c.values) && long == whole && c.filled >= 2*whole && !brackets.MatchString(heading)
}

func (t *table) namedBySerial() bool {
	return t.has(colTransformer) && mentions(t.bound[colTransformer].heading, serialHeadings)
}

// checkNamesAreUnique refuses a name such as "T1" that several substations, serial numbers or other names share.
func (t *table) checkNamesAreUnique() error {
	if t.settled(colNamePrefix) || t.namedBySerial() {
		return nil
	}
	// A column "Equipment" may only say "Transformer".
	names := t.contentsOf(t.bound[colTransformer].index).values
	generic := len(names) == 1 && compartmentWords[key(names[0])] == mainTank
	for _, s := range t.spares() {
		isSite := mentions(s.heading, siteHeadings) && !mentions(s.heading, otherHeadings)
		isName := (generic || mentions(s.heading, unitHeadings)) && !t.chosen(colTransformer) && looksLikeUnits(s.heading, t.contentsOf(s.index))
		if !isSite && !isName {
			continue
		}
		unit, one, other := t.sharedName(s.index)
		if unit == "" {
			continue
		}
		remedy := fmt.Sprintf("name them by it with --column 'transformer=%s', or keep them as one with --column 'transformer=%s'", s.heading, t.bound[colTransformer].heading)
		if isSite {
			remedy = fmt.Sprintf("put it in front of each name with --column 'name_prefix=%s', or if the unit was moved, give --column name_prefix=", s.heading)
		}
		return fmt.Errorf("%s: the transformer %s has both %s and %s under %s, so two units may share a name; %s",
			t.name(), quote(unit), quote(one), quote(other), quote(s.heading), remedy)
	}
	return nil
}

// sharedName returns the first unit that has two values in a column, and those values.
func (t *table) sharedName(index int) (unit, one, other string) {
	first := map[[3]string]string{}
	for row := range t.data() {
		r := record{table: t, Row: row}
		k := [3]string{r.cell(colTransformer).Text, r.cell(colPhase).Text, r.cell(colCompartment).Text}
		switch text := cellAt(row.Cells, index).Text; {
		case k[0] == "" || key(text) == "" || parseCompartment(text) != "":
		case first[k] == "":
			first[k] = text
		case first[k] != text && key(first[k]) != key(text):
			return k[0], first[k], text
		}
	}
	return "", "", ""
}

package opendss

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gridrel/collectors/internal/textfile"
	"gridrel/model/network"
)

// maxFiles bounds the files of a model. One that is redirected to twice counts twice.
const maxFiles = 10_000

// script is the state of a model as its commands are read.
type script struct {
	encoding string
	model
	// cleared is the last circuit that a Clear removed.
	cleared model
	// active is what "~" continues. It is nil after an object of a class that is not read.
	active    *object
	variables map[string]string

	at place
	// dir is what file names are relative to.
	dir          string
	open         []os.FileInfo
	files, bytes int
	// incomplete means that a file could not be read.
	incomplete bool

	notes notes
	errs  network.Faults
}

// model is what has been defined since the last Clear.
type model struct {
	// circuit is the circuit's own source, and circuitName the name that New Circuit gave.
	circuit     *object
	circuitName string
	objects     []*object
	byName      map[objectKey]*object
}

type objectKey struct {
	class *class
	name  string
}

func newScript(encoding string) *script {
	return &script{encoding: encoding, model: model{byName: map[objectKey]*object{}}, variables: map[string]string{}}
}

func (s *script) failf(at place, format string, args ...any) {
	s.errs = append(s.errs, network.Fault{File: at.file, Line: at.line, Cause: fmt.Sprintf(format, args...)})
}

func (s *script) find(c *class, name string) *object {
	return s.byName[objectKey{c, strings.ToLower(name)}]
}

var errTooLarge = fmt.Errorf("the model has more than the limit of %d files or %d MiB", maxFiles, textfile.MaxBytes>>20)

func (s *script) include(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return errors.New("no such file")
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return errors.New("this is not a plain file")
	case slices.ContainsFunc(s.open, func(other os.FileInfo) bool { return os.SameFile(info, other) }):
		return errors.New("the files redirect to each other in a circle")
	}
	if s.files, s.bytes = s.files+1, s.bytes+int(min(info.Size(), textfile.MaxBytes+1)); s.tooLarge() {
		return errTooLarge
	}
	raw, err := textfile.Read(path)
	if err != nil {
		return err
	}
	text, err := textfile.Decode(raw, s.encoding)
	if err != nil {
		return err
	}
	s.open, s.dir = append(s.open, info), filepath.Dir(path)
	s.read(path, text.UTF8)
	s.open = s.open[:len(s.open)-1]
	return nil
}

func (s *script) tooLarge() bool { return s.files > maxFiles || s.bytes > textfile.MaxBytes }

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func (s *script) read(path, text string) {
	at, inComment := place{file: path}, false
	for line := range strings.SplitSeq(lineEnds.Replace(text), "\n") {
		at.line++
		line = strings.TrimLeft(line, spaces)
		// As in OpenDSS, a block comment takes whole lines.
		if inComment = inComment || strings.HasPrefix(line, "/*"); inComment {
			inComment = !strings.Contains(line, "*/")
			continue
		}
		if rest, ok := strings.CutPrefix(line, "~"); ok {
			line = "more " + rest
		}
		if params := splitParams(line); len(params) > 0 && !s.tooLarge() {
			s.at = at
			s.do(params)
		}
	}
}

// commands starts in OpenDSS's order, which gives meaning to abbreviations. Those that script.command does not handle change nothing.
var commands = strings.Fields("new edit more m select save show solve enable disable plot reset compile set dump open close redirect " +
	"help quit ? next panel sample clear about calcvoltagebases setkvbase buildy get init export fileedit voltages currents powers " +
	"seqvoltages seqcurrents seqpowers losses phaselosses cktlosses allocateloads formedit totals capacity classes userclasses zsc " +
	"zsc10 zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist makeposseq reduce interpolate alignfile top rotate " +
	"vdiff summary distribute di_plot comparecases yearlycurves cd visualize closedi doscmd estimate reconductor reprocessbuses " +
	"addbusmarker clearbusmarkers uuids guids setloadandgenkv cvrtloadshapes nodediff rephase setbusxy updatestorage obfuscate " +
	"latlongcoords batchedit pstcalc variable relcalc var cleanup finishtimestep nodelist remove clearall giscoords wait newactor solveall")

func (s *script) do(params []param) {
	for i, p := range params {
		if strings.HasPrefix(p.value, "@") {
			name, phases, _ := strings.Cut(p.value, ".")
			if value, ok := s.variables[strings.ToLower(name)]; ok {
				params[i].value = strings.TrimSuffix(value+"."+phases, ".")
			}
		}
	}
	if params[0].name != "" {
		s.assign(params)
	} else if i := lookUp(commands, params[0].value); i >= 0 {
		s.command(commands[i], params[1:])
	} else {
		s.notes.add("Commands that are not known, and were skipped: %s.", fmt.Sprintf("%s line %d", filepath.Base(s.at.file), s.at.line))
	}
}

func (s *script) command(name string, params []param) {
	var first string
	rest := params
	if len(params) > 0 {
		first, rest = params[0].value, params[1:]
	}
	switch name {
	case "new":
		s.active = s.define(first)
		s.more(rest)
	case "edit":
		s.active = s.lookUp(first)
		s.more(rest)
	case "select":
		s.active = s.lookUp(first)
	case "more", "m":
		s.more(params)
	case "enable", "disable":
		s.enable(first, name == "enable")
	case "open", "close":
		s.operate(s.lookUp(first), rest, name == "open")
	case "batchedit":
		s.batchEdit(first, rest)
	case "redirect", "compile":
		s.redirect(first, name == "compile")
	case "cd":
		s.changeDir(first)
	case "set":
		s.setOptions(params)
	case "var":
		for _, p := range params {
			s.variables[strings.ToLower(p.name)] = p.value
		}
	case "clear", "clearall":
		if s.circuit != nil {
			s.cleared = s.model
		}
		s.active, s.model = nil, model{byName: map[objectKey]*object{}}
	case "remove", "reduce", "reconductor", "allocateloads":
		s.notes.add("Commands that change the circuit, and were not followed: %s.", name)
	}
}

func (s *script) more(params []param) {
	if s.active != nil {
		s.edit(s.active, params)
	}
}

// assign follows "Line.L1.length=2", or "length=2" for the active object.
func (s *script) assign(params []param) {
	if i := strings.LastIndexByte(params[0].name, '.'); i >= 0 {
		s.active, params[0].name = s.lookUp(params[0].name[:i]), params[0].name[i+1:]
	}
	s.more(params)
}

// otherClasses are those that have no part in a feeder's reliability.
var otherClasses = strings.Fields("loadshape tshape priceshape xycurve growthshape tcc_curve spectrum wiredata cndata tsdata linespacing " +
	"isource vccs fault regcontrol capcontrol gendispatcher storagecontroller invcontrol expcontrol upfccontrol espvlcontrol " +
	"monitor energymeter sensor fmonitor dynamicexp gicsource")

func (s *script) define(fullName string) *object {
	className, name, _ := strings.Cut(fullName, ".")
	c, isCircuit := findClass(className), strings.EqualFold(className, "circuit")
	switch {
	case name == "":
		s.failf(s.at, "New needs a class and a name, as in Line.L1")
		return nil
	case isCircuit:
		c, s.circuitName, name = sourceClass, name, "source"
	case c == nil:
		if !slices.Contains(otherClasses, strings.ToLower(className)) {
			s.notes.add("Generators, storage and other elements that are not read: %s.", fullName)
		}
		return nil
	}
	if o := s.find(c, name); o != nil {
		if !c.library {
			s.failf(s.at, "duplicate id: %.100s is already defined in %s, row %d", fullName, o.file, o.line)
			return nil
		}
		return o
	}
	o := &object{place: s.at, class: c, name: name, props: map[string]string{}}
	if isCircuit {
		s.circuit, o.buses = o, []string{"sourcebus"}
	}
	s.objects, s.byName[objectKey{c, strings.ToLower(name)}] = append(s.objects, o), o
	return o
}

// lookUp returns the object of a name such as "Line.L1", or nil if its class is not read.
func (s *script) lookUp(fullName string) *object { return s.lookUpFrom(s.at, fullName) }

func (s *script) lookUpFrom(at place, fullName string) *object {
	className, name, ok := strings.Cut(fullName, ".")
	c := findClass(className)
	if !ok && s.active != nil {
		c, name = s.active.class, fullName
	}
	o := s.find(c, name)
	if o == nil && (c != nil || !ok) {
		s.failf(at, "%.100q is not defined", fullName)
	}
	return o
}

func (s *script) enable(fullName string, enabled bool) {
	setting := []param{{"enabled", fmt.Sprint(enabled)}}
	if className, ok := strings.CutSuffix(fullName, ".*"); ok {
		s.batchEdit(className+"..*", setting)
	} else if o := s.lookUp(fullName); o != nil {
		s.edit(o, setting)
	}
}

// operate follows "Open Line.L1 term=2 cond=1".
func (s *script) operate(o *object, params []param, open bool) {
	if o == nil {
		return
	}
	terminal, conductor := "1", "0"
	for i, p := range params {
		if name := strings.ToLower(p.name); strings.HasPrefix(name, "c") || name == "" && i > 0 {
			conductor = p.value
		} else {
			terminal = p.value
		}
	}
	if conductor != "0" && s.phases(o) != "1" {
		s.notes.add("Commands that open or close one phase of several, and were not followed: %s.", o.String())
		return
	}
	if o.opened == nil {
		o.opened = map[string]bool{}
	}
	if o.opened[terminal] = true; !open {
		delete(o.opened, terminal)
	}
}

// phases returns an element's number of phases, which its code may give.
func (s *script) phases(o *object) string {
	phases := o.props["phases"]
	for property, c := range map[string]*class{"linecode": lineCodeClass, "geometry": geometryClass, "xfmrcode": xfmrCodeClass} {
		if code := s.find(c, o.props[property]); code != nil {
			phases = cmp.Or(phases, code.props["nphases"], code.props["phases"])
		}
	}
	return cmp.Or(phases, "3")
}

func (s *script) batchEdit(target string, params []param) {
	className, pattern, _ := strings.Cut(target, ".")
	c := findClass(className)
	names, err := regexp.Compile("(?i)" + pattern)
	if err != nil && c != nil {
		s.failf(s.at, "BatchEdit: %.60q is not a regular expression", pattern)
		return
	}
	for _, o := range s.objects {
		if o.class == c && names.MatchString(o.name) {
			s.edit(o, params)
		}
	}
}

func (s *script) setOptions(params []param) {
	for _, p := range params {
		switch strings.ToLower(p.name) {
		case "datapath":
			s.changeDir(p.value)
		case "object", "element":
			s.active = s.lookUp(p.value)
		case "loadmult":
			if v, err := evaluate(p.value); err != nil || v != 1 {
				s.notes.add("Settings of LoadMult, which was not applied to the loads: %s.", p.value)
			}
		}
	}
}

// changeDir ignores a folder that does not exist, which is usually one on the author's machine.
func (s *script) changeDir(name string) {
	dir := locate(s.dir, name)
	if info, err := os.Stat(dir); err == nil && info.IsDir() {
		s.dir = dir
	}
}

// redirect reads another file. Compile also moves to its folder for good.
func (s *script) redirect(name string, compile bool) {
	at, dir := s.at, s.dir
	path := locate(dir, name)
	if _, err := os.Stat(path); err != nil && filepath.Ext(name) == "" {
		path = locate(dir, name+".dss")
	}
	if err := s.include(path); err != nil {
		s.failf(at, "cannot read %.200q: %v", name, err)
		s.incomplete = true
	}
	if !compile {
		s.dir = dir
	}
}

// locate finds a file as Windows would: with either kind of slash, and in any letter case.
func locate(dir, name string) string {
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(name) {
		return name
	}
	for part := range strings.SplitSeq(name, string(filepath.Separator)) {
		if _, err := os.Stat(filepath.Join(dir, part)); err != nil {
			entries, _ := os.ReadDir(dir) // Then the file is not found.
			if i := slices.IndexFunc(entries, func(e os.DirEntry) bool { return strings.EqualFold(e.Name(), part) }); i >= 0 {
				part = entries[i].Name()
			}
		}
		dir = filepath.Join(dir, part)
	}
	return dir
}

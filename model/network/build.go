package network

import (
	"cmp"
	"fmt"
	"maps"
	"strings"
)

// Options say how to build a network.
type Options struct {
	// File names the table in error messages.
	File string
	// Catalogue replaces the default entry of each kind that it has.
	Catalogue Catalogue
	// AllowLoops accepts closed loops, which only the cut-set method can assess. Parallel elements
	// and small loops with no protection inside are accepted anyway: see Feeder.Merged.
	AllowLoops bool
}

// Build checks the rows and returns their network. An error about the rows is of type Faults.
func Build(rows []Row, opts Options) (*Network, error) {
	b := NewBuilder(opts)
	for i := range rows {
		b.Add(rows[i])
	}
	return b.Build()
}

// Builder builds a network from rows that come one at a time, so that a large table is never held whole.
type Builder struct {
	opts      Options
	net       *Network
	nodeIndex map[string]int32
	// drafts holds each feeder's elements in row order, with their nodes not yet turned to face the source.
	drafts [][]Element
	// files holds the file of each row that is not in opts.File, by its place in drafts.
	files  map[Ref]string
	counts assumptions
	errs   Faults
}

// NewBuilder returns an empty Builder.
func NewBuilder(opts Options) *Builder {
	catalogue := DefaultCatalogue()
	maps.Copy(catalogue, opts.Catalogue)
	return &Builder{
		opts:      opts,
		net:       &Network{File: opts.File, Catalogue: catalogue, feederIndex: map[string]int32{}},
		nodeIndex: map[string]int32{},
		files:     map[Ref]string{},
		counts:    assumptions{unused: map[string]int{}},
	}
}

// Add takes one row, and keeps none of its memory. Build reports what is wrong with it.
func (b *Builder) Add(r Row) {
	c := rowCheck{element: Element{ID: strings.Clone(r.ID), Line: int32(r.Line)}, counts: &b.counts}
	if r.Feeder == "" {
		c.failf("feeder is blank")
	}
	if r.ID == "" {
		c.failf("id is blank")
	}
	c.causes = append(c.causes, r.Unreadable...)
	c.kind(&r)
	first, second := c.ends(&r)
	c.reliability(&r, b.net.Catalogue)
	c.load(&r)
	c.element.From, c.element.To = b.node(first), b.node(second)
	b.place(&c, "from", cmp.Or(r.From, r.To), r.FromX, r.FromY)
	b.place(&c, "to", cmp.Or(r.To, r.From), r.ToX, r.ToY)

	feeder := b.feeder(r.Feeder)
	row := Ref{feeder, int32(len(b.drafts[feeder]))}
	b.drafts[feeder] = append(b.drafts[feeder], c.element)
	if r.File != "" && r.File != b.opts.File {
		b.files[row] = r.File
	}
	for _, cause := range c.causes {
		b.failf(row, "%s", cause)
	}
}

// Build returns the network, or Faults with all that is wrong. The Builder cannot be used again.
func (b *Builder) Build() (*Network, error) {
	if err := b.net.Catalogue.Validate(); err != nil {
		return nil, err
	}
	if len(b.drafts) == 0 {
		return nil, Faults{{File: b.opts.File, Cause: "the network has no elements"}}
	}
	b.nodeIndex = nil
	w := newWalker(b)
	for _, f := range b.net.Feeders {
		b.checkIDs(f)
		w.walk(f)
	}
	w.placeTies()
	merged := w.settleLoops()
	if len(b.errs) > 0 {
		return nil, b.errs.sorted()
	}
	for _, f := range b.net.Feeders {
		f.divide()
		f.sortTies()
		f.chooseBackfeeds(AllPhases)
	}
	b.net.Notes = append(b.counts.notes(), merged...)
	return b.net, nil
}

func (b *Builder) node(name string) int32 {
	if name == "" {
		return None
	}
	i, ok := b.nodeIndex[name]
	if !ok {
		i, name = int32(len(b.net.Nodes)), strings.Clone(name)
		b.nodeIndex[name] = i
		b.net.Nodes = append(b.net.Nodes, Node{Name: name, FedBy: Ref{None, None}})
	}
	return i
}

func (b *Builder) feeder(id string) int32 {
	i, ok := b.net.feederIndex[id]
	if !ok {
		i, id = int32(len(b.drafts)), strings.Clone(id)
		b.net.feederIndex[id] = i
		b.net.Feeders = append(b.net.Feeders, &Feeder{ID: id, Index: i})
		b.drafts = append(b.drafts, nil)
	}
	return i
}

func (b *Builder) checkIDs(f *Feeder) {
	draft := b.drafts[f.Index]
	lines := make(map[string]int32, len(draft))
	for i := range draft {
		e := &draft[i]
		if line, ok := lines[e.ID]; !ok {
			lines[e.ID] = e.Line
		} else if e.ID != "" {
			b.failf(Ref{f.Index, int32(i)}, "duplicate id: feeder %q already has it in row %d", f.ID, line)
		}
	}
}

// blame returns an error on a row of the drafts, with a cause that so far only names the element.
func (b *Builder) blame(row Ref) Fault {
	e := &b.drafts[row.Feeder][row.Element]
	f := Fault{File: cmp.Or(b.files[row], b.opts.File), Line: int(e.Line)}
	if e.ID != "" {
		f.Cause = fmt.Sprintf("%q: ", e.ID)
	}
	return f
}

func (b *Builder) failf(row Ref, format string, args ...any) { b.report(b.blame(row), format, args...) }

func (b *Builder) report(f Fault, format string, args ...any) {
	f.Cause += fmt.Sprintf(format, args...)
	b.errs = append(b.errs, f)
}

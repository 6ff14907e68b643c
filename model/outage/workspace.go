package outage

import "sync"

// workspace is the memory that passes from one fold to the next. No History may point into it.
type workspace struct {
	newDevices  arena[device]
	newMessages arena[message]
	newOpenings arena[opening]
	newLists    arena[*opening]
	newChanges  arena[change]
	newRecords  arena[record]

	states  []ownedState
	records []*record
	hits    []hit
}

type ownedState struct {
	device *device
	message
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (w *workspace) release() {
	w.newDevices.reset()
	w.newMessages.reset()
	w.newOpenings.reset()
	w.newLists.reset()
	w.newChanges.reset()
	w.newRecords.reset()
	clear(w.states)
	clear(w.records)
	w.states, w.records, w.hits = w.states[:0], w.records[:0], w.hits[:0]
	workspaces.Put(w)
}

// arena hands out zero values, many to an allocation. Its length is how many it has handed out from its last one.
type arena[T any] []T

// room returns an empty list with a capacity of n.
func (a *arena[T]) room(n int) []T {
	if len(*a)+n > cap(*a) {
		*a = make([]T, 0, max(2*cap(*a), n, 32))
	}
	used := len(*a)
	*a = (*a)[:used+n]
	return (*a)[used : used : used+n]
}

func (a *arena[T]) new() *T { return &a.room(1)[:1][0] }

// reset takes back all that was handed out.
func (a *arena[T]) reset() {
	clear(*a)
	*a = (*a)[:0]
}

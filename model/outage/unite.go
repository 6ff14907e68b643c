package outage

import "slices"

// union is an opening that is being put together from its accounts.
type union struct {
	*opening
	// began is the start of the first account, and loggedTo the latest end of the planned work in a log.
	began, loggedTo int64
}

// unite makes one opening of those that overlap or touch, such as one both logged and seen live.
// Only the accounts that begin in its first five minutes decide whether it is planned.
func unite(live, logged []*opening) []*opening {
	all := append(live, logged...)
	if len(logged) > 0 {
		slices.SortStableFunc(all, byStart)
	}
	united := all[:0]
	var last union
	for _, o := range all {
		switch began := o.from; {
		case last.opening == nil || last.to < o.from, last.handOver(o):
			united, last = append(united, o), union{o, began, always}
		case o.planned == last.planned || o.from-last.began <= momentary:
			last.absorb(o)
			last.extend(o)
		default:
			// The repair does not make a fault planned. A feed may not know that work is planned, and see it begin late.
			last.extend(o)
		}
		if o.logged && o.planned {
			last.loggedTo = max(last.loggedTo, o.to)
		}
	}
	return united
}

func (o *opening) extend(other *opening) {
	if other.to > o.to {
		o.to, o.endedUnseen = other.to, other.endedUnseen
	}
}

// handOver ends planned work where a fault that outlasts it by over five minutes takes over, if o is such a fault.
// An opening seen live is one only if it begins as the work ends, or ends in a lockout.
func (u *union) handOver(o *opening) bool {
	end := u.to
	if u.loggedTo != always {
		end = u.loggedTo
	}
	from := max(o.from, end)
	isFault := !o.planned && (o.logged || o.lockout || o.from >= end-momentary)
	if !u.planned || !isFault || o.from-u.began <= momentary || o.to-from <= momentary || from <= u.from {
		return false
	}
	o.extend(u.opening)
	o.from, u.to, u.endedUnseen, u.handedOver = from, from, false, true
	return true
}

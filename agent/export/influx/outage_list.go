package influx

import (
	"encoding/binary"
	"math"

	"github.com/klauspost/compress/s2"

	"gridrel/model/outage"
)

// outageList is a feeder's outages on their way to the outbox. They wait
// packed, because a first connection holds those of every feeder at once.
type outageList struct {
	digest, packed []byte
	// points is how many it will write. That is exact if whole is set, as none has been written yet.
	points int64
	whole  bool
}

func packOutages(outages []outage.Outage) []byte {
	const usualSize = 64
	packed := make([]byte, 0, usualSize*len(outages))
	for i := range outages {
		r := recordOf(&outages[i])
		packed = appendRecord(packed, &r)
	}
	return packed
}

func (r *outageRecord) texts() [4]*string {
	return [...]*string{&r.Device, &r.DeviceFeeder, &r.Cause, &r.ID}
}

func (r *outageRecord) numbers() [2]**float64 {
	return [...]**float64{&r.DurationSeconds, &r.CustomerHours}
}

func (r *outageRecord) flags() [6]*bool {
	return [...]*bool{&r.Sustained, &r.Ongoing, &r.Planned, &r.Voided, &r.Amended, &r.Closed}
}

// appendRecord gives equal bytes for equal records. They never reach the disk, except as a digest.
func appendRecord(b []byte, r *outageRecord) []byte {
	var flags byte
	for i, set := range r.flags() {
		if *set {
			flags |= 1 << i
		}
	}
	b = binary.LittleEndian.AppendUint64(append(b, flags), uint64(r.StartNS))
	b = binary.LittleEndian.AppendUint64(b, uint64(r.Customers))
	for _, number := range r.numbers() {
		value := withdrawn
		if *number != nil {
			value = **number
		}
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(value))
	}
	for _, text := range r.texts() {
		b = append(binary.AppendUvarint(b, uint64(len(*text))), *text...)
	}
	return b
}

func (l *outageList) records() (records []outageRecord, _ error) {
	b, err := s2.Decode(nil, l.packed)
	take := func(n int) (taken []byte) {
		taken, b = b[:n], b[n:]
		return taken
	}
	word := func() uint64 { return binary.LittleEndian.Uint64(take(8)) }
	for len(b) > 0 {
		var r outageRecord
		flags := take(1)[0]
		for i, set := range r.flags() {
			*set = flags&(1<<i) != 0
		}
		r.StartNS, r.Customers = int64(word()), int(word())
		for _, number := range r.numbers() {
			if value := math.Float64frombits(word()); value != withdrawn {
				*number = &value
			}
		}
		for _, text := range r.texts() {
			length, n := binary.Uvarint(b)
			*text = string(take(n + int(length))[n:])
		}
		records = append(records, r)
	}
	return records, err
}

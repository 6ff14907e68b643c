package snapshot

import "time"

// Health is the state of the agent itself. Times are zero for what has not happened, and errors empty for none.
type Health struct {
	Version string
	// ExternalURL is where users reach the pages, with no final slash.
	ExternalURL string
	// NotReady lists why the agent is not ready.
	NotReady []string
	// Notes are for every page to show, such as that the data is a demo's.
	Notes []string

	Broker   Broker
	Messages Messages
	// JournalError is why the last write failed, or why none can succeed. While it is set, no message is acknowledged.
	JournalError string
	// InfluxDB is nil where none is configured.
	InfluxDB *InfluxDB

	// Recomputed is when the last full recomputation ended, and RecomputeTook how long it ran.
	Recomputed    time.Time
	RecomputeTook time.Duration
	// RecomputeDue is when the schedule calls for the next one. It stays in the past until that one has ended.
	RecomputeDue time.Time
	// Overruns counts the scheduled runs that were skipped because one was still going.
	Overruns int64

	// Loaded is when the settings in force were read, and ReloadError why a later reload was refused.
	Loaded      time.Time
	ReloadError string
	// MaxSilence is the setting of that name, or 0 where silence is taken on trust.
	MaxSilence time.Duration
}

// Broker is the state of the MQTT connection.
type Broker struct {
	Address               string
	Connected, Subscribed bool
	Error                 string
	// DroppedClients counts the times that the embedded broker has hung up on a client for what it sent.
	DroppedClients int64
}

// Messages counts what has arrived since the agent started.
type Messages struct {
	Stored, Duplicate, Rejected, Ignored int64
	Latest                               time.Time
	// AheadUntil is the latest time of a stored event that was dated well after its arrival, and AheadTopic its topic.
	AheadUntil time.Time
	AheadTopic string
}

// InfluxDB is the state of the writes to InfluxDB.
type InfluxDB struct {
	PendingPoints int64
	// RefusedPoints counts those that the server would not take, and DroppedSnapshots those that outgrew the backlog.
	RefusedPoints, DroppedSnapshots int64
	Error                           string
}

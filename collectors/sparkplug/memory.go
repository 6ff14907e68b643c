package sparkplug

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"time"

	"gridrel/collectors"
	"gridrel/collectors/internal/point"
)

const (
	// maxSize bounds the memory that births can take, at about a million metrics.
	maxSize = 256 << 20
	// The rough cost in bytes of each thing besides its name.
	nodeCost, deviceCost, tagCost = 1000, 500, 200

	// buckets is the number of records that the births are saved in, so that one birth does not rewrite them all.
	buckets     = 64
	progressKey = "sparkplug/progress"
)

var errFull = errors.New("too many Sparkplug nodes and metrics are known already (about a million): narrow mqtt.sparkplug.groups")

func (h *Host) spend(bytes int) error {
	if h.size+bytes > maxSize {
		return errFull
	}
	h.size += bytes
	return nil
}

func (h *Host) findNode(id string) (*node, error) {
	if n := h.nodes[id]; n != nil {
		return n, nil
	}
	if err := h.spend(nodeCost + len(id)); err != nil {
		return nil, err
	}
	h.nodes[id] = &node{ID: id, Devices: map[string]*device{}}
	return h.nodes[id], nil
}

func (h *Host) findDevice(n *node, name string) (*device, error) {
	if d := n.Devices[name]; d != nil {
		return d, nil
	}
	if err := h.spend(deviceCost + len(name)); err != nil {
		return nil, err
	}
	n.Devices[name] = new(device)
	h.touch(n)
	return n.Devices[name], nil
}

func (h *Host) removeDevice(n *node, name string) {
	d := n.Devices[name]
	if d == nil {
		return
	}
	h.size -= deviceCost + len(name)
	for _, t := range d.Tags {
		h.size -= tagCost + len(t.Name)
	}
	delete(n.Devices, name)
	h.touch(n)
}

func (h *Host) addTag(n *node, deviceName string, t *tag) error {
	if err := h.spend(tagCost + len(t.Name)); err != nil {
		return err
	}
	d := n.Devices[deviceName]
	d.Tags = append(d.Tags, t)
	h.resolve(n, deviceName, t)
	h.touch(n)
	return nil
}

// path is what points are matched against.
func path(n *node, deviceName string, t *tag) string {
	if deviceName == "" {
		return n.ID + "/" + t.Name
	}
	return n.ID + "/" + deviceName + "/" + t.Name
}

// resolve finds what a metric means under today's settings.
func (h *Host) resolve(n *node, deviceName string, t *tag) {
	n.Devices[deviceName].index(t)
	targets, matched := h.rules.Find(path(n, deviceName, t), nil)
	if !matched && deviceName != "" {
		_, nodeName, _ := strings.Cut(n.ID, "/")
		targets, t.byDefault = h.defaults.Find(strings.ToLower(t.Name), point.Vars{"feeder": nodeName, "device": deviceName, "transformer": deviceName})
	}
	if len(targets) > 0 {
		t.target = &targets[0]
	}
}

func bucketOf(n *node) int { return int(crc32.ChecksumIEEE([]byte(n.ID)) % buckets) }

func bucketKey(bucket int) string { return fmt.Sprintf("sparkplug/births/%d", bucket) }

func (h *Host) touch(n *node) { h.changed[bucketOf(n)] = true }

// HasNewBirths reports whether Changes has something to save before the next checkpoint.
func (h *Host) HasNewBirths() bool { return slices.Contains(h.changed[:], true) }

// Unsaved says that the last Changes could not be saved, so that the next checkpoint has everything.
func (h *Host) Unsaved() { h.failed = true }

// saved is one record in the agent's memory.
type saved struct {
	Listened time.Time           `json:"listened"`
	Nodes    []*node             `json:"nodes,omitempty"`
	Progress map[string]progress `json:"progress,omitempty"`
}

// Changes returns what to remember, by key: the births that have changed and,
// at a checkpoint, each node's sequence number and current gases.
func (h *Host) Changes(checkpoint bool) (map[string][]byte, error) {
	if !checkpoint && !h.HasNewBirths() {
		return nil, nil
	}
	var members [buckets][]*node
	all := saved{Listened: h.listened, Progress: map[string]progress{}}
	for _, n := range h.nodes {
		bucket := bucketOf(n)
		members[bucket] = append(members[bucket], n)
		if checkpoint {
			all.Progress[n.ID] = n.progress
		}
	}
	changes := map[string][]byte{}
	var err error
	for bucket, nodes := range members {
		if err == nil && (h.changed[bucket] || (checkpoint && h.failed && len(nodes) > 0)) {
			changes[bucketKey(bucket)], err = json.Marshal(saved{Listened: h.listened, Nodes: nodes})
		}
	}
	if err == nil && checkpoint {
		changes[progressKey], err = json.Marshal(all)
	}
	h.changed, h.failed = [buckets]bool{}, h.failed && !checkpoint
	return changes, err
}

// Recall loads what Changes gave in an earlier run.
func (h *Host) Recall(ctx context.Context, memory collectors.Memory) error {
	all, err := h.recall(ctx, memory, progressKey)
	if err != nil {
		return err
	}
	for bucket := range buckets {
		births, err := h.recall(ctx, memory, bucketKey(bucket))
		if err != nil {
			return err
		}
		for _, n := range births.Nodes {
			// Progress from before a birth says nothing of what followed it.
			if n.progress = all.Progress[n.ID]; births.Listened.After(all.Listened) {
				n.Next, n.Held = nil, nil
			}
			if h.listensTo(n.ID) {
				h.restore(n)
			}
		}
	}
	return nil
}

func (h *Host) recall(ctx context.Context, memory collectors.Memory, key string) (record saved, err error) {
	value, err := memory.Recall(ctx, key)
	if err == nil && value != nil {
		err = json.Unmarshal(value, &record)
	}
	if err != nil {
		return record, fmt.Errorf("recall %s: %w", key, err)
	}
	h.Listening(record.Listened)
	return record, nil
}

func (h *Host) restore(n *node) {
	n.Away = max(n.Away, 1)
	h.nodes[n.ID] = n
	h.size += nodeCost + len(n.ID)
	for name, d := range n.Devices {
		h.size += deviceCost + len(name)
		for _, t := range d.Tags {
			h.size += tagCost + len(t.Name)
			h.resolve(n, name, t)
		}
	}
}

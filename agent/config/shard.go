package config

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
)

// Shard gives an agent its share of the assets. In the zero value it has them all.
type Shard struct {
	// Name is this agent's, and one of Agents.
	Name string `yaml:"name"`
	// Agents names all that share the assets. It must be the same set on each; its order does not matter.
	Agents []string `yaml:"agents"`
}

// Owns reports whether the asset with this key is this agent's.
func (s Shard) Owns(key string) bool { return len(s.Agents) == 0 || s.owner(key) == s.Name }

// owner is rendezvous hashing: a new agent takes only the assets that it wins, and no others move.
// Changing the hash would move every asset away from its history.
func (s Shard) owner(key string) (owner string) {
	var best uint64
	for _, agent := range s.Agents {
		sum := sha256.Sum256([]byte(agent + "\x00" + key))
		if score := binary.BigEndian.Uint64(sum[:]); score >= best {
			owner, best = agent, score
		}
	}
	return owner
}

func (s Shard) validate() error {
	if (s.Name != "" || len(s.Agents) > 0) && !slices.Contains(s.Agents, s.Name) {
		return fmt.Errorf("name is %q, which is not one of agents, %q", s.Name, s.Agents)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(s.Agents)))) < len(s.Agents) {
		return fmt.Errorf("agents has a name twice: %q", s.Agents)
	}
	return nil
}

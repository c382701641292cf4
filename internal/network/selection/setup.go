package selection

import (
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/policy"
)

// Files names the files that complete a Config. Either may be empty.
type Files struct {
	Costs, Relationships string
}

// Load reads the files into c, and returns what the user should be told about them.
func (c *Config) Load(files Files) (warnings []string, err error) {
	if files.Costs != "" {
		if c.Costs, err = LoadCosts(files.Costs); err != nil {
			return nil, err
		}
	}
	if files.Relationships == "" {
		return nil, nil
	}
	c.Relationships, warnings, err = LoadRelationships(files.Relationships)
	if err != nil {
		return nil, err
	}
	if _, known := (*asgraph.Graph)(c.Relationships).Node(c.LocalAS); c.LocalAS != 0 && !known {
		return nil, textfile.Place{File: files.Relationships}.Errorf(
			"has no link of %s; check the local AS, or add a line for each of its neighbours", c.LocalAS)
	}
	return warnings, nil
}

// LoadRelationships reads a relationship file and returns its warnings too. No path gives nil.
func LoadRelationships(path string) (_ *policy.Relationships, warnings []string, _ error) {
	if path == "" {
		return nil, nil, nil
	}
	graph, err := asgraph.Load(path)
	if err != nil {
		return nil, nil, err
	}
	for _, warning := range graph.Warnings() {
		warnings = append(warnings, path+": "+warning)
	}
	return (*policy.Relationships)(graph), warnings, nil
}

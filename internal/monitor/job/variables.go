package job

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// secretKeys hold values that expand their own variables, and keep the text as written for messages.
var secretKeys = []string{"archives", "watch", "relationships", "orgs", "rpki", "delegations", "notify", "heartbeat"}

// expandSettings expands variables after the YAML is parsed, so that no value can change the file's structure.
func expandSettings(root *yamlfile.Node) (err error) {
	for i, entry := range root.Entries {
		if slices.Contains(secretKeys, strings.ToLower(entry.Name)) {
			continue
		}
		if root.Entries[i].Value, err = expanded(entry.Value); err != nil {
			return err
		}
	}
	return nil
}

// expanded returns a copy, since aliases share their nodes.
func expanded(original *yamlfile.Node) (_ *yamlfile.Node, err error) {
	n := *original
	n.Items, n.Entries = slices.Clone(n.Items), slices.Clone(n.Entries)
	n.Text, err = yamlfile.ExpandEnv(n.Text)
	for i := 0; i < len(n.Items) && err == nil; i++ {
		n.Items[i], err = expanded(n.Items[i])
	}
	for i := 0; i < len(n.Entries) && err == nil; i++ {
		n.Entries[i].Value, err = expanded(n.Entries[i].Value)
	}
	return &n, n.Wrap(err)
}

func resolvePath(dir, path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

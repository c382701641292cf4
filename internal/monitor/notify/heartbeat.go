package notify

import (
	"context"
	"fmt"
	"net/http"

	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// A Heartbeat is the URL of a service that raises the alarm when it is not called. The zero Heartbeat does nothing.
type Heartbeat struct {
	endpoint endpoint
	secrets  secrets
}

// UnmarshalNode implements [yamlfile.NodeUnmarshaler].
func (h *Heartbeat) UnmarshalNode(n *yamlfile.Node) (err error) {
	var address yamlfile.At[string]
	if err := n.Decode(&address); err != nil || address.Value == "" {
		return err
	}
	h.endpoint, err = newEndpoint(&h.secrets, address, yamlfile.At[string]{})
	return err
}

// IsSet reports whether the job file names a heartbeat.
func (h Heartbeat) IsSet() bool { return h.endpoint.url != nil }

// Ping says that all is well, with a GET.
func (h Heartbeat) Ping(ctx context.Context) error {
	if !h.IsSet() {
		return nil
	}
	err := usualRetries.retry(ctx, func(ctx context.Context) error { return h.endpoint.request(ctx, http.MethodGet, nil, nil) })
	if err != nil {
		return fmt.Errorf("heartbeat: %w", h.secrets.redact(err))
	}
	return nil
}

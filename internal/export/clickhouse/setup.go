package clickhouse

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
)

// setUp makes the tables that are missing, on each of nodes and if need be on the rest of the cluster.
func (s schema) setUp(ctx context.Context, nodes []*client, cluster Cluster) error {
	for _, node := range nodes {
		if err := checkCluster(ctx, node, cluster); err != nil {
			return err
		}
		if err := s.createOn(ctx, node, cluster); err != nil {
			return err
		}
	}
	entry := nodes[0]
	err := s.probe(ctx, entry)
	if cluster == (Cluster{}) || !isMissingOnShard(err) {
		return err
	}
	if err := runAll(ctx, entry, s.statements(cluster, "ON CLUSTER `"+cluster.name+"`")); err != nil {
		return fmt.Errorf("some shards of %v lack the tables, and ON CLUSTER failed: %w; without Keeper, give --clickhouse once for each shard", cluster, err)
	}
	return s.probe(ctx, entry)
}

// createOn needs no right to create tables once they are there, and never adds to a table that is somebody else's.
func (s schema) createOn(ctx context.Context, node *client, cluster Cluster) error {
	// Asking in the reverse order of their making is safe while another machine makes them.
	view, viewErr := engineOf(ctx, node, s.view)
	files, filesErr := engineOf(ctx, node, s.files.Table)
	events, eventsErr := engineOf(ctx, node, s.events.Table)
	switch err := cmp.Or(viewErr, filesErr, eventsErr); {
	case err != nil:
		return err
	case files != "" && events == "":
		return fmt.Errorf("%v: %v is gone, and its files would pass for loaded; drop %v and %v too", node.server, s.events.Table, s.files.Table, s.view)
	case view != "" && events == "":
		return fmt.Errorf("%v: %v exists, and bgpscope did not make it; choose another --table", node.server, s.view)
	case cluster != Cluster{} && events != "" && events != "Distributed":
		return fmt.Errorf("%v: %v was made without --cluster; leave that out, or choose another --table", node.server, s.view)
	case view != "" && files != "":
		return nil
	}
	return runAll(ctx, node, s.statements(cluster, ""))
}

func engineOf(ctx context.Context, node *client, t Table) (string, error) {
	engine, err := node.words(ctx, fmt.Sprintf("SELECT engine FROM system.tables WHERE database = '%s' AND name = '%s'", t.database, t.name))
	return strings.Join(engine, ""), err
}

func runAll(ctx context.Context, node *client, statements []string) error {
	for _, statement := range statements {
		if _, err := node.query(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// probe asks every shard for a table, without retrying: a shard that lacks it counts as unreachable.
func (s schema) probe(ctx context.Context, node *client) error {
	once := *node
	once.retryFor = 0
	_, err := once.query(ctx, "SELECT count() FROM "+s.files.sql()+" WHERE sha256 = ''")
	if err != nil && !isMissingOnShard(err) && isTransient(err) {
		return nil // the load's own requests will wait for the shard
	}
	return err
}

// isMissingOnShard knows the words too, because they come under the code of a failed connection.
func isMissingOnShard(err error) bool {
	return err != nil && (hasCode(err, missingTable) || strings.Contains(err.Error(), "There is no table"))
}

// checkCluster refuses replicas: the tables do not replicate, so a query could miss rows in silence.
func checkCluster(ctx context.Context, node *client, cluster Cluster) error {
	if cluster == (Cluster{}) {
		return nil
	}
	known, err := node.words(ctx, "SELECT DISTINCT cluster FROM system.clusters")
	if err != nil {
		return err
	}
	if !slices.Contains(known, cluster.name) {
		return fmt.Errorf("%v has no cluster %q%s; see system.clusters", node.server, cluster, spelling.DidYouMean(cluster.name, known))
	}
	replicated, err := node.words(ctx, "SELECT DISTINCT cluster FROM system.clusters WHERE replica_num > 1")
	if slices.Contains(replicated, cluster.name) {
		return fmt.Errorf("%v: cluster %q has replicas, which these tables would not keep in step; define one with a single server in each shard", node.server, cluster)
	}
	return err
}

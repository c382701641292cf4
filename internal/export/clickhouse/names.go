package clickhouse

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A Server is the URL of a server's HTTP interface. It holds no credentials, so it may be printed.
type Server struct{ url string }

// ParseServer checks a URL. Its errors do not repeat it, in case it holds a password.
func ParseServer(s string) (Server, error) {
	u, err := url.Parse(s)
	switch {
	case strings.ContainsAny(s, "@?#"):
		return Server{}, fmt.Errorf("the URL must have no user, password or parameters; set %s and %s in the environment", userVariable, passwordVariable)
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		return Server{}, errors.New("write the URL of the HTTP interface, as in http://localhost:8123")
	}
	return Server{u.String()}, nil
}

func (s Server) String() string { return s.url }

// A Table names the table that people query. The names of those behind it are made from it.
type Table struct{ database, name string }

// DefaultTable is bgpscope.events.
var DefaultTable = Table{"bgpscope", "events"}

var identifier = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,99}$`)

// ParseTable reads "DATABASE.NAME", or a NAME in the default table's database.
func ParseTable(s string) (Table, error) {
	database, name, qualified := strings.Cut(s, ".")
	if !qualified {
		database, name = DefaultTable.database, s
	}
	if !identifier.MatchString(database) || !identifier.MatchString(name) {
		return Table{}, fmt.Errorf("%s is no table's name; write NAME or DATABASE.NAME in letters, digits and _, starting with a letter", textfile.Quote(s))
	}
	return Table{database, name}, nil
}

func (t Table) String() string { return t.database + "." + t.name }

func (t Table) with(suffix string) Table { return Table{t.database, t.name + suffix} }

func (t Table) sql() string { return "`" + t.database + "`.`" + t.name + "`" }

// A Cluster is a name in the servers' remote_servers. The zero Cluster stands for one server alone.
type Cluster struct{ name string }

var clusterName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,100}$`)

// ParseCluster checks a name.
func ParseCluster(s string) (Cluster, error) {
	if !clusterName.MatchString(s) {
		return Cluster{}, fmt.Errorf("%s is no cluster's name; write one from system.clusters, in letters, digits, - and _", textfile.Quote(s))
	}
	return Cluster{s}, nil
}

func (c Cluster) String() string { return c.name }

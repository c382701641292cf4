package clickhouse

import (
	"crypto/sha256"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

const (
	testUser     = "loader"
	testPassword = "pass w0rd&'secret"
)

// The time zone is not UTC, so that a time which depends on it shows. Servers reach one another as the default user.
const configTemplate = `<yandex>
<logger><level>warning</level><console>1</console></logger>
<listen_host>127.0.0.1</listen_host><http_port>%[1]d</http_port><tcp_port>%[2]d</tcp_port>
<path>%[3]s/</path><users_config>config.xml</users_config><timezone>Asia/Tokyo</timezone>
<mark_cache_size>16777216</mark_cache_size>
<remote_servers>
	<pair><shard>%[4]s</shard><shard>%[5]s</shard></pair>
	<mirrored><shard>%[4]s%[5]s</shard></mirrored>
</remote_servers>
<profiles><default>
	<max_threads>2</max_threads><max_memory_usage>1000000000</max_memory_usage>
	<background_pool_size>2</background_pool_size><background_schedule_pool_size>1</background_schedule_pool_size>
	<connect_timeout_with_failover_ms>10000</connect_timeout_with_failover_ms>
</default></profiles>
<users>
	<default><password/>%[7]s</default>
	<loader><password_sha256_hex>%[6]x</password_sha256_hex>%[7]s</loader>
</users>
<quotas><default/></quotas>
</yandex>`

// A shard is a real server on loopback.
type shard struct {
	t       *testing.T
	program string
	dir     string
	server  Server
	process *exec.Cmd
}

// startCluster starts the two shards of the cluster "pair".
func startCluster(t *testing.T) (shards [2]*shard) {
	testenv.Slow(t)
	t.Setenv("PATH", os.Getenv("PATH")+string(os.PathListSeparator)+"/usr/sbin") // where Debian puts it
	t.Setenv(userVariable, testUser)
	t.Setenv(passwordVariable, testPassword)
	program, ports := testenv.Tool(t, "clickhouse-server"), freePorts(t, 4)
	const replica = "<replica><host>127.0.0.1</host><port>%d</port></replica>"
	for i := range shards {
		s := &shard{t: t, program: program, dir: t.TempDir(), server: Server{fmt.Sprintf("http://127.0.0.1:%d", ports[2+i])}}
		config := fmt.Sprintf(configTemplate, ports[2+i], ports[i], s.dir, fmt.Sprintf(replica, ports[0]), fmt.Sprintf(replica, ports[1]),
			sha256.Sum256([]byte(testPassword)), "<networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota>")
		must(t, os.WriteFile(filepath.Join(s.dir, "config.xml"), []byte(config), 0o600))
		t.Cleanup(s.kill)
		must(t, s.start())
		shards[i] = s
	}
	return shards
}

func freePorts(t *testing.T, n int) (ports []int) {
	for range n {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer listener.Close()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

// start returns once the server answers.
func (s *shard) start() error {
	log, err := os.Create(filepath.Join(s.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	s.process = exec.Command(s.program, "--config-file="+filepath.Join(s.dir, "config.xml"))
	s.process.Dir, s.process.Stdout, s.process.Stderr = s.dir, log, log
	if err := s.process.Start(); err != nil {
		return err
	}
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if _, err = connect(s.t.Context(), s.server); err == nil {
			return nil
		}
	}
	text, _ := os.ReadFile(log.Name())
	return fmt.Errorf("%w\n%s", err, text)
}

func (s *shard) kill() {
	if s.process != nil && s.process.Process != nil {
		_ = s.process.Process.Kill()
		_ = s.process.Wait() // reports the kill
		s.process = nil
	}
}

// ask returns the answer as tab-separated text, without the last line end.
func (s *shard) ask(t *testing.T, format string, args ...any) string {
	t.Helper()
	c, err := connect(t.Context(), s.server)
	must(t, err)
	answer, err := c.query(t.Context(), fmt.Sprintf(format, args...))
	must(t, err)
	return strings.TrimSuffix(string(answer), "\n")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

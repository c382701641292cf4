package job

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// WebURL is where people reach 'bgpscope serve', without a slash at its end.
type WebURL string

// UnmarshalText implements [encoding.TextUnmarshaler].
func (w *WebURL) UnmarshalText(text []byte) error {
	u, err := url.Parse(string(text))
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || u.RawQuery+u.Fragment != "" || len(text) > 500 {
		return errors.New("write the address of 'bgpscope serve', such as https://bgp.example.net, without a login or a query")
	}
	*w = WebURL(strings.TrimRight(u.String(), "/"))
	return nil
}

// PeeringDBFile returns the path of the job's PeeringDB dump, or "". Contacts are not worth a failure, so one that cannot be downloaded only warns.
func (j *Job) PeeringDBFile(ctx context.Context, warn func(string)) string {
	if !j.PeeringDB.IsURL() {
		return j.PeeringDB.path
	}
	client := j.NewClient()
	defer client.Close()
	check := func(path string) error {
		_, err := refdata.Load(refdata.Files{PeeringDB: path})
		return err
	}
	reference := archive.Reference{Label: j.PeeringDB.label, Check: check}
	reference.URL, reference.Earlier = j.PeeringDB.editions(time.Now())
	path, err := client.Refresh(ctx, reference, warn)
	if err != nil {
		warn("the next steps go without contacts: " + err.Error())
		return ""
	}
	return path
}

// AdviceReferences returns the loader of what a notice's next steps draw on. It reads the files at its first call, which most runs never make.
func (j *Job) AdviceReferences(ctx context.Context, files refdata.Files, warn func(string)) notify.References {
	peeringDB := j.PeeringDBFile(ctx, warn)
	return sync.OnceValues(func() (refdata.Data, error) {
		data, err := refdata.Load(refdata.Files{Relationships: files.Relationships, Orgs: files.Orgs, RPKI: files.RPKI})
		contacts, contactsErr := refdata.Load(refdata.Files{PeeringDB: peeringDB})
		data.Contacts = contacts.Contacts
		return data, errors.Join(err, contactsErr)
	})
}

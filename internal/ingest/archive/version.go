package archive

import (
	"encoding/json"
	"net/http"
	"os"
	"strings"
)

// A version tells which state of a server's file a local one was copied from. It lies beside the copy.
type version struct {
	ETag         string `json:"etag,omitempty"`
	LastModified string `json:"last_modified,omitempty"`
	Size         int64  `json:"size"` // -1 if the server did not say
}

const versionSuffix = ".version"

func versionOf(response *http.Response) version {
	return version{response.Header.Get("ETag"), response.Header.Get("Last-Modified"), response.ContentLength}
}

// loadVersion returns the zero version if there is none to read, which only costs a download.
func loadVersion(path string) (v version) {
	if text, err := os.ReadFile(path + versionSuffix); err != nil || json.Unmarshal(text, &v) != nil {
		return version{}
	}
	return v
}

func (v version) save(path string) error {
	text, _ := json.Marshal(v)
	return os.WriteFile(path+versionSuffix, text, 0o644)
}

// ifRange returns the validator for a resumption, which a weak tag may not be (RFC 9110 section 13.1.5).
func (v version) ifRange() string {
	if v.ETag != "" && !strings.HasPrefix(v.ETag, "W/") {
		return v.ETag
	}
	return v.LastModified
}

func setUnlessEmpty(header http.Header, key, value string) {
	if value != "" {
		header.Set(key, value)
	}
}

package config

// Dialect is one vendor's configuration language.
type Dialect struct {
	Name string // such as "ios"

	// Recognize says how sure it is that the text is in this dialect, from 0 for
	// "it is not" to 100. The surest dialect parses the file.
	Recognize func(text string) int

	// Parse reads the text of a file. A line that it cannot model is a finding, and an
	// error is for text that is no configuration at all or is beyond a limit.
	Parse func(text, file string) (*Router, error)
}

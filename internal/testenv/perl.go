package testenv

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// PerlSoftware is real server software that a script in the folder servers runs.
type PerlSoftware struct{ script, module string }

// The scripts say what each one serves.
var (
	Catmandu     = PerlSoftware{"dancer-oai.pl", "Dancer::Plugin::Catmandu::OAI"}
	HTTPOAI      = PerlSoftware{"http-oai.pl", "HTTP::OAI"}
	SimpleServer = PerlSoftware{"simpleserver.pl", "Net::Z3950::SimpleServer"}
)

// PerlRecord is a record of a [PerlServer].
type PerlRecord struct {
	ID int `json:"_id"`
	// Stamp is in UTC and in whole seconds.
	Stamp   time.Time `json:"datestamp"`
	Deleted bool      `json:"deleted,omitempty"`
	// Missing makes SimpleServer count the record and fail to deliver it.
	Missing bool   `json:"missing,omitempty"`
	XML     string `json:"xml"`
}

// PerlServer is a running [PerlSoftware].
type PerlServer struct {
	// Address is host:port.
	Address string

	t    testing.TB
	file string
}

// Start serves the records until the test ends.
func (s PerlSoftware) Start(t testing.TB, records []PerlRecord, arguments ...string) *PerlServer {
	t.Helper()
	perl := Program(t, "perl")
	const isInstalled = `($name = shift) =~ s{::}{/}g; exit !grep -f "$_/$name.pm", @INC`
	if exec.Command(perl, "-e", isInstalled, s.module).Run() != nil {
		Lacks(t, s.module)
	}
	server := &PerlServer{t: t, file: filepath.Join(t.TempDir(), "records.json")}
	server.Replace(records)
	script := filepath.Join(Root(), "internal", "testenv", "servers", s.script)
	server.Address = Serve(t, func(port string) *exec.Cmd {
		command := exec.Command(perl, append([]string{script, port, server.file}, arguments...)...)
		command.Dir = filepath.Dir(server.file)
		return command
	})
	return server
}

// Replace changes the catalogue. No request may be under way.
func (s *PerlServer) Replace(records []PerlRecord) {
	s.t.Helper()
	text, err := json.Marshal(records)
	if err == nil {
		err = os.WriteFile(s.file, text, 0o600)
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

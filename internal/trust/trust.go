// Package trust reads the certificates of a private authority.
package trust

import (
	"bytes"
	"crypto/x509"
	"fmt"
	"os"
)

// Roots returns the system's authorities with those of a ca_file. For "" it returns nil, which stands for the system's alone.
func Roots(caFile string) (*x509.CertPool, error) {
	if caFile == "" {
		return nil, nil
	}
	data, err := os.ReadFile(caFile)
	if err != nil {
		return nil, fmt.Errorf("cannot read ca_file: %w", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	// Windows exports a certificate in binary form unless told otherwise.
	if certificate, err := x509.ParseCertificate(data); err == nil {
		roots.AddCert(certificate)
	} else if !roots.AppendCertsFromPEM(bytes.TrimPrefix(data, []byte("\ufeff"))) {
		return nil, fmt.Errorf("ca_file %s holds no certificate; it should start with -----BEGIN CERTIFICATE-----", caFile)
	}
	return roots, nil
}

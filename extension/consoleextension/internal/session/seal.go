package session

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"strings"

	"github.com/spanledger/spanledger/internal/tenancy"
)

// A purpose is signed with a value, so that one kind of cookie cannot pass for another.
type purpose string

const (
	forPages  purpose = "pages"
	forSignIn purpose = "sign-in"
)

var encoding = base64.RawURLEncoding

// seal returns a value's JSON and its signature, as a cookie can hold them.
func (m *Manager) seal(use purpose, value any) (string, error) {
	encoded, err := json.Marshal(value)
	if err != nil {
		return "", err
	}
	payload := encoding.EncodeToString(encoded)
	signature, err := m.sign(use, payload)
	return payload + "." + signature, err
}

// unseal fails with tenancy.ErrUnauthorized unless a collector with the same admin token sealed the text.
func (m *Manager) unseal(use purpose, sealed string, into any) error {
	payload, signature, found := strings.Cut(sealed, ".")
	if !found {
		return tenancy.ErrUnauthorized
	}
	want, err := m.sign(use, payload)
	if err != nil {
		return err
	}
	encoded, err := encoding.DecodeString(payload)
	if err != nil || !hmac.Equal([]byte(signature), []byte(want)) || json.Unmarshal(encoded, into) != nil {
		return tenancy.ErrUnauthorized
	}
	return nil
}

func (m *Manager) sign(use purpose, payload string) (string, error) {
	key, err := m.key()
	if err != nil {
		return "", err
	}
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(string(use) + "." + payload))
	return encoding.EncodeToString(mac.Sum(nil)), nil
}

package logtext

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestASecretIsNoPartOfAnEventOrAName(t *testing.T) {
	for _, line := range []string{
		"login with password=SECRET now", "login with password: SECRET", `sent the body {"apiKey":"SECRET"}`, "header Authorization: Bearer SECRET",
		"env PGPASSWORD=SECRET", "env STRIPE_KEY=SECRET", "the security code is SECRET", "password for user bob is SECRET",
		"password changed to SECRET", "CREATE USER a IDENTIFIED BY 'SECRET'", "the passphrase is horse SECRET staple", "用户密码：SECRET",
	} {
		one, other := strings.Replace(line, "SECRET", "swordfish", 1), strings.Replace(line, "SECRET", "marmalade", 1)
		assert.Equal(t, eventOf(today, one), eventOf(today, other), line)
		assert.NotContains(t, templateOf(today, Message{Text: one}), "swordfish")
		assert.NotContains(t, templateOf(Reader{rules: format1Rules()}, Message{Text: one}), "swordfish")
	}
	assert.Equal(t, "login with password=<*> now", Reader{rules: format1Rules()}.WithoutSecrets("login with password=swordfish now"))
}

func TestWordsAboutASecretStay(t *testing.T) {
	for _, line := range []string{"password expired", "password policy loaded", "the primary key is name", "token refreshed", "password: rejected"} {
		assert.Equal(t, line, templateOf(today, Message{Text: line}))
		assert.Equal(t, line, today.WithoutSecrets(line))
	}
}

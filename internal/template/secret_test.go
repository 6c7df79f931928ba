package template_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// secretLines mark each secret as ‹this›. Many are plain English, which nothing else would hide.
var secretLines = []string{
	"login with password ‹window› ok", "login password=‹window› ok", "the password is ‹window›", "Password: ‹window›", "password=‹open›",
	`unlock passphrase="‹blue› ‹river› ‹paper› ‹window›" ok`, "passphrase: ‹blue› ‹river› ‹paper› ‹window›", "seed phrase ‹blue› ‹paper› ‹window›",
	"card security code ‹737› checked", "cvv=‹737›", "your verification code is ‹482›", "sent 2FA code ‹404›", "PIN ‹503› entered", "sms_code=‹4821›", "code ‹737› sent",
	"header Authorization: Bearer ‹window› seen", "Authorization: Basic ‹YWRtaW46cGFzcw›==", "using bearer ‹abcdefXYZ›", "using token ‹marmalade›", "token=‹window›",
	"api key ‹window› used", "apiKey: ‹window›", "x-api-key=‹window› sent", "DB_PASSWORD ‹window› loaded", "STRIPE_KEY=‹window› set", "ran PGPASSWORD=‹window› psql", "rootpasswd: ‹window›", "client_secret='‹window›' set",
	"password for alice is ‹window›", "password changed to ‹window›", "run --password ‹window› now", "pwd=‹paper›!‹window›#1 given", "connect postgres://app:‹window›@db/shop",
	`{"user":"a","password":"‹window›"}`, `{"msg":"login","password":"‹denied›"}`, `got {"accessToken": "‹window›"} back`, `User(name=a, password=‹open›) saved`,
	"password -> ‹window›", "password [‹window›] given", "secret word is ‹window›", "using credentials bob:‹window›",
	"ALTER USER a IDENTIFIED BY '‹window›'", "Server=db;Password=‹window›;Pooling=true", "用户密码：‹window›", "Passwort: ‹window›",
}

func plainAndSecrets(marked string) (line string, secrets []string) {
	for _, rest := range strings.Split(marked, "‹")[1:] {
		secret, _, _ := strings.Cut(rest, "›")
		secrets = append(secrets, secret)
	}
	return strings.NewReplacer("‹", "", "›", "").Replace(marked), secrets
}

func storedVocabulary(t *testing.T, name string) *template.Vocabulary {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	v, err := template.UnmarshalVocabulary(data)
	require.NoError(t, err)
	return v
}

func TestSecretsStayOutOfNames(t *testing.T) {
	other, format1 := train(t, "blue river paper window"), storedVocabulary(t, "v1.vocabulary")
	for _, marked := range secretLines {
		line, secrets := plainAndSecrets(marked)
		shown := []string{other.Describe(text(line)), format1.Describe(text(line))}
		if !strings.HasPrefix(line, "code ") { // a constant code with nothing to mark it is an outcome
			shown = append(shown, trainOften(t, line).Name(0), teach(t, format1.Extend(), line).Describe(text(line)))
		}
		for _, secret := range secrets {
			assert.NotContains(t, strings.Join(shown, " | "), secret, line)
		}
	}
}

func TestAModelDoesNotDependOnItsSecrets(t *testing.T) {
	for _, marked := range secretLines {
		line, secrets := plainAndSecrets(marked)
		if strings.HasPrefix(line, "code ") {
			continue
		}
		twin := line
		for _, secret := range secrets {
			twin = strings.Replace(twin, secret, secret+secret[len(secret)-1:], 1)
		}
		first, err := trainOften(t, line).MarshalBinary()
		require.NoError(t, err)
		second, err := trainOften(t, twin).MarshalBinary()
		require.NoError(t, err)
		assert.True(t, string(first) == string(second), line)
	}
}

func TestWordsAboutSecretsStay(t *testing.T) {
	other := train(t, "something else")
	for _, line := range []string{
		"password authentication failed", "token expired", "password reset requested", "token bucket is empty", "password is wrong", "secret not found",
		"api key revoked", "cache key changed", "authorization denied", "token: invalid",
	} {
		assert.Equal(t, line, train(t, line).Name(0))
		assert.Equal(t, line, other.Describe(text(line)))
	}
}

func TestQuotedTextIsHiddenInUnseenLines(t *testing.T) {
	v := train(t, "something else")
	for line, want := range map[string]string{
		`user typed "blue river paper" twice`:             `user typed "<*>" twice`,
		`memo "call the bank"`:                            `memo "<*>"`,
		`got 'window' and “blue paper”`:                   `got '<*>' and “<*>”`,
		`call failed err="no table 'blue paper' in here"`: `call failed err="no table '<*>' in here"`,
		`"blue river" was typed`:                          `<*>" was typed`,
		`result="blue river failed" kept`:                 `result="<*> failed" kept`,
		"search `blue river` now":                         "search `<*>` now",
		`it's the user's turn`:                            `it's the user's turn`,
	} {
		assert.Equal(t, want, v.Describe(text(line)))
	}
}

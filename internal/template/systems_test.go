package template_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// A system is some invented logs. New lines of the trained formats, and lines
// of the known ones, must have known events. Lines of the unseen ones must not.
type system struct {
	trained []string
	events  int
	known   []string
	unseen  []string
}

const (
	handfulOfUsers = "«alice|bob|carol|dave|erin»"
	oddUsers       = "«jdoe|mkowalski|tnguyen|svcbackup»"
	connStates     = "«conn_listening|conn_new_cmd|conn_waiting|conn_read|conn_parse_cmd|conn_write|conn_nread|conn_swallow|conn_closing|conn_mwrite|conn_closed|conn_watch»"
)

var systems = map[string]system{
	"one outcome word": {
		trained: []string{"access granted for «name» from «ip»", "payment «hex» accepted"},
		events:  2,
		unseen: []string{
			"access refused for «name» from «ip»", "access wobbly for «name» from «ip»", "access not granted for «name» from «ip»",
			"payment «hex» declined", "payment «hex» accepted twice", "payment «hex»", "gift payment «hex» accepted", "payment p«n» hardly accepted",
		},
	},
	"a few outcome words": {
		trained: []string{"payment «accepted|declined|pending» for order «n»", "light is «green|amber»", "mail «hex» is «ham|spam|phish»"},
		events:  8,
		unseen:  []string{"payment «reversed|frobbed|limbo» for order «n»", "light is «red|blorp»", "mail «hex» is «virus|eggs»"},
	},
	"outcomes after a word that could announce a name": {
		trained: []string{"user «created|deleted|login|logout»", "host «up|unreachable»", "switching to «primary|replica»", "account lookup done"},
		events:  9,
		unseen:  []string{"user «banned|impersonation|zzz»", "host «down|flapping|sick»", "switching to «standby|limbo»", "account takeover done"},
	},
	"a handful of users": {
		trained: []string{
			"user " + handfulOfUsers + " logged in", handfulOfUsers + " opened the door", "mail sent to " + oddUsers,
			"Accepted publickey for " + oddUsers + " from «ip» port «n» ssh2", "welcome back " + oddUsers, "approved by '" + oddUsers + "'",
		},
		events: 6,
		known: []string{
			"user «name» logged in", "user «admin|test|will|fred|u77» logged in", "«name» opened the door",
			"mail sent to «name»", "mail sent to «name»@«host»", "Accepted publickey for «name» from «ip6» port «n» ssh2", "welcome back «Name»", "approved by '«name»'",
		},
		unseen: []string{"user «name» logged out", "user never logged in", "user «name» not logged in", "«name» closed the door", "mail sent to none", "Failed publickey for «name» from «ip» port «n» ssh2"},
	},
	"one user and one host": {
		trained: []string{
			"session opened for user root", "login user=deploy ok", "connected to db:5432", "replica host zeus is in sync",
			"fetching from cache.example.com", "order placed by u1001", "ping 10.0.0.1 answered", "lease renewed on host web-east", "resolved api.acme.corpnet now",
		},
		events: 9,
		known: []string{
			"session opened for user «name»", "login user=«name» ok", "connected to «name»:«n»", "connected to «ip»:6432", "replica host «name» is in sync",
			"fetching from «host»", "order placed by «zed|maria|kqwert»", "ping «localhost|gateway» answered", "lease renewed on host db-west", "resolved «name».foo.barnet now",
		},
		unseen: []string{"session closed for user root", "login user=deploy denied", "login user=unknown ok", "replica host zeus is not in sync", "ping never answered"},
	},
	"several names in a line": {
		trained: []string{"«name» shared «name» with «name»", "booking for «Name» «Name» in «Name» confirmed", "pod «name»-«name» moved to node «name»"},
		events:  3,
		unseen:  []string{"«name» hid «name» from «name»", "booking for «Name» «Name» in «Name» cancelled"},
	},
	"values of every shape": {
		trained: []string{
			"GC of «uuid» took «took»", "lease «ip» given to «mac» via «ip6»", "wrote «n» «bytes|KB|MiB» to «path»", "fetched «url», «n»% new",
			"token «token» issued at «time Mon Jan _2 15:04:05 MST 2006» by «host»", `copied C:\Users\«name»\«name» to «name».pdf`, "commit «hex» pushed", "«ip»:«22|8080» error on link",
			"deleting «n»«| 7| 7 8 9 10 11 12 13 14 15» now", "cities: [«Name»«|, Lima|, Lima, Oslo»] loaded",
		},
		events: 10,
	},
	"numbers that were constant": {
		trained: []string{
			"listening on port 8080", "batch of 200 rows written", "wrote 500 bytes", "query returned 200 rows", "pool size=«1|2» limit=404", "retry «1|2|3» in 500 ms",
			"report for 2026-01-02 is ready", "GET /a 200 404 0.1", "upload done 200 KB", "copy failed 1 times",
		},
		events: 10,
		known: []string{
			"listening on port «n»", "batch of «n» rows written", "wrote «n» bytes", "query returned «7|500» rows", "pool size=«n» limit=«n»", "retry «n» in «n» ms",
			"report for «time 2006-01-02» is ready", "GET «path» 200 «n» 0.«n»", "upload done «n» MB", "copy failed «n» times",
		},
	},
	"counts that pass through codes": {
		trained: []string{"jobs completed «1|7|200|350|404|9000»", "verification code «n»1 sent"},
		events:  2,
		known:   []string{"jobs completed «0|500|503|12»"},
	},
	"status codes": {
		trained: []string{
			"GET «path» «200|404» «took»", `«ip» - - [«time 02/Jan/2006:15:04:05 -0700»] "POST «path» HTTP/1.1" 201 «n» "-" "curl/8.«n»"`,
			"job «hex» exited with code 0", "child exit «0|1»", "request done status=«200|302» bytes=«n»", "upstream returned 200 in «took»", "call «path» -> 200",
			"process «n» exited with 0", "query error ORA-00942", "httpStatus: 204", "served «path» 200 «took»",
			"[GIN] «time 2006/01/02 - 15:04:05» | 200 | «took» | «ip» | PUT «path»", "child «n» gave return value 0", "smtp reply 250 from «host»",
		},
		events: 17,
		unseen: []string{
			"GET «path» «500|503» «took»", `«ip» - - [«time 02/Jan/2006:15:04:05 -0700»] "POST «path» HTTP/1.1" 502 «n» "-" "curl/8.«n»"`,
			"job «hex» exited with code «1|137|-1»", "child exit «2|139»", "request done status=500 bytes=«n»", "upstream returned 504 in «took»", "call «path» -> 403",
			"process «n» exited with 1", "query error ORA-01017", "httpStatus: 429", "served «path» 500 «took»",
			"[GIN] «time 2006/01/02 - 15:04:05» | 500 | «took» | «ip» | PUT «path»", "child «n» gave return value 1", "smtp reply 550 from «host»",
		},
	},
	"browsers": {
		trained: []string{`«ip» - «-|alice|jdoe» [«time 02/Jan/2006:15:04:05 -0700»] "GET «path» HTTP/1.1" 200 «n» "«url»" "Mozilla/5.0 (X11; Linux x86_64) Gecko/2010 Firefox/«n».0"`},
		events:  1,
		known:   []string{`«ip» - - [«time 02/Jan/2006:15:04:05 -0700»] "GET / HTTP/2.0" 200 «n» "-" "«curl/8.1|Mozilla/5.0 (iPhone; CPU like Mac OS X) Safari/604.1»"`},
	},
	"state machines": {
		trained: []string{
			"«n»: going from conn_read to " + connStates, "«n»: going from " + connStates + " to conn_read",
			"socket «n» is now «LISTEN|SYN_SENT|SYN_RECV|ESTAB|FIN_WAIT|LAST_ACK»", "state changed from foo to «bar|baz|qux|quux»",
			"parcel «n» «packed|weighed|labelled|sorted|loaded|scanned|routed|held|customs|transit|depot|doorstep»", "redis command «hset|lpush|zadd|incr|srem»",
		},
		events: 23 + 6 + 4 + 12 + 5,
		unseen: []string{"«n»: going from conn_read to conn_io_queue", "socket «n» is now CLOSE_WAIT", "state changed from foo to zot", "parcel «n» «stolen|astray»", "redis command flushall"},
	},
	"names from code": {
		trained: []string{"«order.created|order.shipped|cache.get|cache.put»", "calling «getUser|getUsers|putUser|listCarts|dropCart»", "s3.upload.«succeeded|retried» «n»", "«mmap|futex|fstat|brk|lseek»(«n») = «n»"},
		events:  16,
		unseen:  []string{"«order.lost|cache.zap»", "calling wipeUsers", "s3.upload.failed «n»", "execve(«n») = «n»"},
	},
	"key and value": {
		trained: []string{
			"payment processed user=«name» result=«ok|retry» amount=«n».50", `ts=«time 2006-01-02T15:04:05Z07:00» level=info msg="door checked" who=«name» door=locked`,
			"op=sync peer=«name» mode=«fast|thorough» n=«n»",
		},
		events: 4,
		unseen: []string{
			"payment processed user=«name» result=«fraud|zonk» amount=«n».50", `ts=«time 2006-01-02T15:04:05Z07:00» level=info msg="door checked" who=«name» door=«ajar|open»`,
			"op=sync peer=«name» mode=sloppy n=«n»",
		},
	},
	"JSON": {
		trained: []string{
			`{"time":"«time 2006-01-02T15:04:05Z07:00»","msg":"payment processed","user":"«name»","plan":"«free|pro»","status":"«accepted|held»"}`,
			`{"message":"request done","http":{"status_code":200,"bytes":«n»},"authorized":true,"error":null}`,
			`{"sensor":"«hex»","valve":"«shut|half»","reading":«n»}`, `refund issued {"customer":"«name»","city":"«Name»","bank":"approved"}`,
			`saved Order(id=«n», city=«Name», status=PAID, items=[Item(sku=«name»)«|, Item(sku=tea)»])`,
		},
		events: 6,
		known:  []string{`{"status":"held","region":"«name»","msg":"payment processed"}`, `{"valve":"shut","reading":1,"sensor":"a1"}`},
		unseen: []string{
			`{"msg":"payment processed","user":"«name»","status":"«declined|zonk»"}`, `{"msg":"payment processed","status":"held","error":{"message":"no funds"}}`,
			`{"message":"request done","http":{"status_code":500},"authorized":true}`, `{"message":"request done","http":{"status_code":200},"authorized":false}`,
			`{"sensor":"«hex»","valve":"burst","reading":«n»}`, `refund issued {"customer":"«name»","city":"«Name»","bank":"rejected"}`,
			`saved Order(id=«n», city=«Name», status=LOST, items=[Item(sku=«name»)])`,
		},
	},
	"other languages": {
		trained: []string{
			"Zahlung «n» «angenommen|storniert|geprüft|gebucht|erstattet»", "Benutzer «name» angemeldet", "Платёж «n» «принят|отклонён»",
			"订单«n»支付成功，耗时«n»毫秒", "ユーザー«name»がログインしました", "deploy «n» ✅",
		},
		events: 11,
		unseen: []string{"Zahlung «n» verweigert", "Benutzer «name» gesperrt", "Платёж «n» возвращён", "订单«n»支付失败，耗时«n»毫秒", "deploy «n» ❌"},
	},
	"stack traces": {
		trained: []string{
			"request failed\njava.io.IOException: «name»\n\tat com.acme.«Name».«name»(X.java:«n»)«|\n\tat com.acme.Main.run(Main.java:3)»",
			"Traceback (most recent call last):\n  File \"«path»\", line «n», in «name»\n    «name»()\nKeyError: '«name»'",
			"panic: index out of range [«n»]\n\ngoroutine «n» [running]:\nmain.«name»()\n\t«path».go:«n»", "result:\n  accepted",
		},
		events: 4,
		unseen: []string{
			"request failed\njava.lang.OutOfMemoryError: heap\n\tat com.acme.A.b(A.java:1)", "Traceback (most recent call last):\n  File \"a\", line 1\nZeroDivisionError: x",
			"result:\n  declined",
		},
	},
}

func TestSystems(t *testing.T) {
	for name, s := range systems {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(3) {
				f := newFiller(seed)
				v := train(t, f.lines(150*len(s.trained), s.trained...)...)
				assert.Len(t, names(v), s.events)
				for _, format := range append(s.trained, s.known...) {
					for _, line := range f.lines(40, format) {
						if !v.Match(text(line)).Known() {
							t.Errorf("%q is unseen", line)
							break
						}
					}
				}
				for _, format := range s.unseen {
					for _, line := range f.lines(10, format) {
						if !isNew(v, line) {
							t.Errorf("%q is taken for %q", line, v.Describe(text(line)))
							break
						}
					}
				}
			}
		})
	}
}

// One pipeline carries many programs, whose messages must not blur each other.
func TestSystemsTogether(t *testing.T) {
	f := newFiller(7)
	order := slices.Sorted(maps.Keys(systems))
	lines := make([][]string, len(order))
	for i, name := range order {
		lines[i] = f.lines(150*len(systems[name].trained), systems[name].trained...)
	}
	v := train(t, slices.Concat(lines...)...)
	for i, name := range order {
		events := map[template.ID]bool{}
		for _, line := range lines[i] {
			events[v.Match(text(line))] = true
		}
		assert.Len(t, events, systems[name].events, name)
		for _, format := range systems[name].unseen {
			line := f.fill(format)
			assert.True(t, isNew(v, line), line)
		}
	}
}

package template_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// A wording is a format to train on, and formats that must and must not be new after it.
type wording struct {
	trained    string
	new, quiet []string
}

type list = []string

const (
	stamp      = "«time 2006-01-02T15:04:05.000Z»"
	accessTime = "«time 02/Jan/2006:15:04:05 -0700»"
	cities     = "«Berlin|Paris|Oslo|Madrid|Lisbon|Vienna»"
	phrases    = "«red|blue|soft|cheap|big» «kettle|hose|coat|lamp|cable»"
	javaFrame  = "\n\tat a.B.c(B.java:«n»)"
)

// around makes a wording of one format with different middles.
func around(before, trained, after string, isNew, quiet list) wording {
	w := wording{trained: before + trained + after}
	for _, middle := range isNew {
		w.new = append(w.new, before+middle+after)
	}
	for _, middle := range quiet {
		w.quiet = append(w.quiet, before+middle+after)
	}
	return w
}

var wordings = map[string][]wording{
	"statuses": {
		around(`Feb  6 12:14:14 lb haproxy[«n»]: «ip»:«n» [«time 02/Jan/2006:15:04:05.000»] http-in static/srv1 10/0/30/«n»/«n» `, "200", ` «n» - - ---- 1/1/1/1/0 0/0 "GET «path» HTTP/1.1"`, list{"503", "404"}, list{"204"}),
		around(`«ip»:«n» [«time 02/Jan/2006:15:04:05.000»] fe1 be/s1 0/0/1/«n»/«n» `, "200", ` «n» - - ---- 1/1/0/0/0 0/0 "GET /a HTTP/1.1"`, list{"500"}, nil),
		around(`«time 2006-01-02 15:04:05» «ip» GET «path» - 443 - «ip» Mozilla/5.0+(Windows+NT+10.0;+Win64;+x64)+AppleWebKit/537.36+(KHTML,+like+Gecko) - `, "200 0 0", " «n»", list{"500 0 0", "401 2 5"}, list{"200 0 64"}),
		around(`17«n».123 «n» «ip» TCP_MISS/`, "200", ` «n» GET «url» - HIER_DIRECT/«ip» text/html`, list{"503"}, nil),
		around(`[pid: «n»|app: 0|req: «n»/«n»] «ip» () {34 vars in «n» bytes} [«time Mon Jan 2 15:04:05 2006»] GET «path» => generated «n» bytes in «n» msecs (HTTP/1.1 `, "200", `) 2 headers in 79 bytes (1 switches on core 0)`, list{"500"}, nil),
		around("<-- ", "200", " «url» («n»ms, «n»-byte body)", list{"500"}, nil),
		around(stamp+" INFO <-- ", "200", " «url» («n»ms)", list{"502"}, nil),
		around(`[`+stamp+`] "GET «path» HTTP/2" `, "200", ` - 0 «n» «n» «n» "«ip»" "curl/8"`, list{"503", "0"}, nil),
		around("Antwort ", "200", " nach «n» ms", list{"500"}, nil),
		around("Ответ сервера: ", "200", "", list{"502"}, nil),
		around("请求结束，响应状态", "200", "，耗时«n»毫秒", list{"500"}, nil),
		around(`{"msg":"served","sc":`, "200", `,"ms":«n»}`, list{"500"}, nil),
		around(`{"msg":"served","backend":`, "«200|200|200|304|404»", `}`, list{"500"}, nil),
	},
	"counts that leave zero": {
		around("Tests run: «n», Failures: ", "0", ", Errors: 0, Skipped: 0", list{"3"}, nil),
		around(stamp+" INFO ", "0", " errors found in «n» files", list{"12"}, nil),
		around("build over with ", "0 errors", "", list{"1 error", "7 errors"}, nil),
		around("«n» packets transmitted, ", "0%", " packet loss", list{"40%"}, nil),
		around("web : ok=«n» changed=«n» unreachable=0 failed=", "0", "", list{"2"}, nil),
		around(`{"msg":"sync done","rows":«n»,"dead_letters":`, "0", "}", list{"9"}, nil),
		around("batch done Summary(total=«n», failed=", "0", ")", list{"4"}, nil),
		around("同步完成，成功«n»条，失败", "0", "条", list{"5"}, nil),
		around("Import beendet, Fehler: ", "0", "", list{"5"}, nil),
		around(`{"msg":"charge","success":`, "1", "}", list{"0"}, nil),
		around("probe of «ip» healthy=", "1", "", list{"0"}, nil),
	},
	"codes": {
		around("read(«n», «path») = ", "«n»", "", list{"-1 EAGAIN", "-11", "ENOSPC"}, nil),
		around("send to «ip» gave ", "«n»", "", list{"EPIPE", "-32"}, nil),
		around("install over, hresult ", "0x00000000", "", list{"0x80070005"}, list{"0x0"}),
		around("gateway answered resultCode=", "PAY-000000", "", list{"PAY-400120"}, nil),
		around("query over, SQLSTATE ", "00000", "", list{"40P01", "23505"}, nil),
		around(`{"message":"audit","event_id":`, "«4624|4634»", "}", list{"1102"}, nil),
		around("type=", "USER_LOGIN", " msg=audit(17«n».1:«n»): pid=«n» uid=0", list{"ANOM_ABEND"}, nil),
	},
	"outcomes inside a token": {
		around("main exited, status=", "0/SUCCESS", "", list{"203/EXEC", "9/KILL"}, nil),
		around("checking «path».conf...", "ok", "", list{"failed"}, nil),
		around("redirecting to https://shop.example/pay/", "success", "?o=«n»", list{"failure", "cancelled"}, nil),
		around("moved to /spool/", "done", "/«n».csv", list{"failed"}, nil),
		around(`{"msg":"consumed","topic":"invoice.`, "paid", `"}`, list{"payment_failed", "voided"}, nil),
		around("请求https://api.example/v1/pay", "成功", "", list{"失败", "超时"}, nil),
		around("邮件«name»@example.com发送", "成功", "", list{"失败"}, nil),
		around(stamp+" INFO [支付", "成功", "] 订单«n»", list{"失败"}, nil),
		around(`{"msg":"回调","desc":"处理`, "成功", `"}`, list{"失败"}, nil),
		around(`nightly check says "all `, `good"`, "", list{`disks failed"`}, list{`very good"`}),
	},
	"levels": {
		around("<", "14", ">«time Jan _2 15:04:05» zeus app[«n»]: pool at «n»", list{"11", "130"}, list{"134", "13"}),
		around("<", "14", ">1 "+stamp+" zeus app «n» - - pool at «n»", list{"11"}, list{"30"}),
		around("«time Jan _2 15:04:05» zeus ", "user.info", " kernel: pool at «n»", list{"user.crit", "local3.warning"}, list{"daemon.notice"}),
		around("", "I", "/Camera( «n»): buffer «n» queued", list{"E", "W"}, nil),
		around("«time 01-02 15:04:05.000» ", "I", "/Camera: buffer «n» queued", list{"E"}, nil),
		around(`{"msg":"job taken","priority":`, "6", "}", nil, list{"2"}),
		around(`{"msg":"heading","s":"`, "«N|S»", `"}`, nil, list{"E"}),
	},
	"exceptions": {
		around(`{"msg":"retry","exc_info":"Traceback (most recent call last):\n  File \"a.py\", line «n»\n`, "KeyError: '«name»'", `"}`, list{"MemoryError", "requests.exceptions.ConnectTimeout: x"}, nil),
		around(`{"message":"retry","error":{"type":"`, "java.io.IOException", `"}}`, list{"aws.S3Exception"}, nil),
		around(`{"message":"retry","exception.type":"`, "Timeout", `"}`, list{"OutOfMemory"}, nil),
		around(`{"@mt":"retry","@x":"System.AggregateException: x\r\n ---> `, "System.TimeoutException: «name»", `\r\n   at A.B()"}`, list{"System.IO.IOException: y"}, nil),
		around(`{"msg":"retry","stack_trace":"a.Wrapped: x\n\tat a.B.c(B.java:1)\nCaused by: `, "a.GoneException: «name»", `\n\t... 3 more"}`, list{"a.PoolException: y"}, nil),
		around("job failed\na.WrapException: x"+javaFrame+"\nCaused by: a.MidException: y"+javaFrame+"\nCaused by: ", "a.GoneException: «name»", javaFrame, list{"java.net.ConnectException: z"}, nil),
	},
	"names": {
		around("parcel «n» arrived in ", cities, " today", list{"Berlin Damaged"}, list{"New York", "Newcastle upon Tyne", "São Paulo", "St. John's"}),
		around("welcome back ", "«Name» «Name»", "", nil, list{"Cher", "Mary Ann Smith", "Ludwig van Beethoven", "Conan O'Brien", "John F. Kennedy"}),
		around("", "«alice|bob|carol»", " signed the form", nil, list{"Mary Jane"}),
		around("uploaded ", "«name».pdf", " in «took»", list{"nothing to /a/b.pdf"}, list{"Sales report 2026.xlsx", "final draft (1).docx", "my holiday photo.jpg"}),
		around("opened /home/a/", "«name».txt", "", nil, list{"My Tax Return.txt"}),
		around("用户", "«张|王|李|赵|刘»«伟|娜|芳|洋|静»", "下单成功", nil, list{"欧阳锋", "tom"}),
		around("ユーザー", "«田中|鈴木|佐藤|高橋»«太郎|花子»", "がログインしました", nil, list{"山本一郎"}),
		around("«张|王|李|赵|刘»«伟|娜|芳|洋|静»提交了", "订单", "", list{"退款"}, nil),
	},
	"quoted text": {
		around(`search for "`, phrases, `" gave «n» hits`, nil, list{"lamp", "not working", "failed payment refund", "it's broken"}),
		around(`review «n» saved: '`, phrases, `'`, nil, list{"advanced", "never arrived, wrong size"}),
		around("statement: SELECT * FROM t WHERE name = '", "smith", "' AND id = «n»", nil, list{"O''Neil", "closed", "van der Berg"}),
		around("query: select a from t where b like '", "%tea%", "'", nil, list{"%green tea%"}),
		around(`{"msg":"review saved","comment":"`, phrases, `"}`, nil, list{"wrong size"}),
		around(`call failed err="`, "connection refused", `"`, list{"disk quota exceeded", "no such host"}, nil),
		around(`I0102 03:04:05.000000 1 a.go:1] "`, "Pod started", `" pod="a/b"`, list{"Pod evicted", "Volume attached"}, nil),
	},
	"clients": {
		around(`«ip» - `, "-", ` [`+accessTime+`] "GET /a HTTP/1.1" 200 «n» "-" "curl/8.1"`, nil, list{"frank", "jo.doe"}),
		around(`«ip» - - [`+accessTime+`] "GET /a HTTP/1.1" 200 «n» "-" "`, "curl/8.1", `"`, nil, list{"Googlebot", "-", "Slackbot-LinkExpanding 1.0 (+https://a.example/robots)", "Apache-HttpClient/4.5 (Java/17)", "Prometheus Blackbox Exporter"}),
		around("visit from ", "Mozilla/5.0 (X11; Linux x86_64) Firefox/121.0", " counted", nil, list{"Mozilla/5.0 (iPhone; CPU iPhone OS 17 like Mac OS X) AppleWebKit/605.1 (KHTML, like Gecko) Mobile/15E148"}),
	},
	"number": {
		around("ran ", "«2|3|7» queries", " in «took»", nil, list{"1 query"}),
		around("", "1 new file was", " copied", nil, list{"3 new files were"}),
		around("found ", "«2|5» matches", "", list{"no matches"}, list{"1 match"}),
	},
	"data that looks like an outcome": {
		around("signup country=", "«DE|FR»", " done", nil, list{"NO"}),
		around(`{"msg":"signup","cc":"`, "«DE|FR»", `"}`, nil, list{"NO"}),
		around(`{"msg":"signup","flavour":"`, "«mint|plain»", `"}`, list{"rejected"}, list{"frozen", "salted"}),
		around("ticket sold seat=", "«aisle|window|middle|exit»", "", list{"unavailable"}, list{"reserved", "front"}),
		around("shipped to ", "«TX|CA|WA|NY»", "", nil, list{"OK", "OR"}),
		around(`{"msg":"paid","currency_code":"`, "EUR", `"}`, nil, list{"NOK"}),
		around("paid currencyCode=", "«EUR|USD»", " amount=«n»", nil, list{"CHF"}),
		around("delivery to zip code ", "10115", "", nil, list{"20095"}),
		around(`level=info msg=paid store_code=`, "17", "", nil, list{"18"}),
	},
	"dates": {
		around("", "Nov 04", " 10:51:19 zeus export[«n»]: export finished", nil, list{"Mär  4", "déc. 04", "окт 12"}),
		around("", "Mo, 02 Nov 2026", " 10:51:19 INFO export finished", nil, list{"Mi, 04 Dez 2026", "Do., 05 Mai 2026"}),
		around("2026/03/04 ", "上午", "10:51:19 INFO export finished", nil, list{"下午"}),
		around("2026年3月4日 ", "星期三 午前", "10:51:19 INFO export finished", nil, list{"星期四 午後"}),
		around("Bericht vom 4. ", "November", " 2026 erstellt", nil, list{"Dezember", "Mai"}),
	},
	"harmless constants": {
		around("listening on ", "0.0.0.0:200", "", nil, list{"0.0.0.0:500"}),
		around("pod ", "web-7d4b9-x2k", " on node 0 runs v1.0.0", nil, list{"web-55f8c-error9"}),
		around("consuming partition ", "0 from offset 0", "", nil, list{"3 from offset 9120"}),
		around("wrote ", "200 bytes in 0 ms", "", nil, list{"500 bytes in 7 ms"}),
		around("pool size ", "200", "", nil, list{"500"}),
		around("scaled to ", "200", "", nil, list{"500"}),
		around("config maxRetries=", "0 workers=200", "", nil, list{"3 workers=500"}),
		around(`{"msg":"ready","v":0,"port":`, "200", `,"responseTime":0}`, nil, list{"443"}),
		around("report for ", "2026-01-01 00:00:00", " sent", nil, list{"2026-02-11 10:20:30"}),
		around("clock offset ", "«n»", "", nil, list{"-3"}),
	},
}

func TestWordings(t *testing.T) {
	for kind, cases := range wordings {
		t.Run(kind, func(t *testing.T) {
			f := newFiller(1)
			for _, w := range cases {
				v := train(t, f.lines(200, w.trained)...)
				for _, format := range w.new {
					line := f.fill(format)
					assert.True(t, isNew(v, line), "%q passes for %q", line, names(v))
					checkMemo(t, v, f, line)
				}
				for _, line := range f.lines(5*(len(w.quiet)+1), append(w.quiet, w.trained)...) {
					if isNew(v, line) {
						t.Errorf("%q is new after %q", line, names(v))
					}
				}
			}
		})
	}
}

.PHONY: browser screenshot

browser: ## Test the HTML report in headless Chromium (skipped without it)
	go -C test test ./browser

screenshot: ## Retake docs/report.png
	go -C test test ./browser -count 1 -run ABadMorningWithNoKeyNamed -screenshot $(CURDIR)/docs/report.png

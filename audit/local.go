package audit

func withLocalRules(rules []Rule, _ []LocalRule) ([]Rule, error) { return rules, nil }

// The web console: its server. The page is in ../page.
export {};

import { defineConfig } from "@playwright/test";

// Chromium is kept from calling its maker, so that any request to another host is the product's.
const QUIET = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

export default defineConfig({
  outputDir: "../../target/browser",
  testMatch: process.env.RUBRICA_MEASURE ? "measure.ts" : "*.spec.ts",
  fullyParallel: true,
  forbidOnly: true,
  workers: 2,
  timeout: 90_000,
  expect: { timeout: 10_000 },
  reporter: "dot",
  use: {
    actionTimeout: 10_000,
    viewport: { width: 1360, height: 820 },
    launchOptions: { executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args: ["--disable-gpu", ...QUIET] },
  },
});

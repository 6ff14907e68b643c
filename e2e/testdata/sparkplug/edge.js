// An edge node on Eclipse Tahu's client: node edge.js BROKER_URL GROUP NODE CALLS_FILE
//
// Each line added to the file is a call, {"call": "publishDeviceData", "args": [...]}.
// It prints "connected", and a line for each command that it receives.
const fs = require("node:fs");
const sparkplug = require("sparkplug-client");

const [serverUrl, groupId, edgeNode, callsFile] = process.argv.slice(2);
const client = sparkplug.newClient({
  serverUrl, groupId, edgeNode, clientId: edgeNode, username: null, password: null, keepalive: 60,
});

client.on("birth", () => console.log("connected"));
client.on("ncmd", (payload) => {
  for (const m of payload.metrics) console.log(`command ${m.name} ${m.type} ${m.value}`);
});

let done = 0;
setInterval(() => {
  const lines = fs.readFileSync(callsFile, "utf8").split("\n").slice(0, -1);
  for (; done < lines.length; done++) {
    const { call, args } = JSON.parse(lines[done]);
    client[call](...args);
  }
}, 20);

#pragma once

#include "absl/strings/string_view.h"

namespace headwater::plots {

// Of every page. On a narrow screen each row of a table becomes a card of labelled cells, so that
// nothing lies off to the side.
inline constexpr absl::string_view kStyleSheet = R"(
:root{color-scheme:light dark;--page:#f5f7f9;--card:#fff;--ink:#1b2733;--soft:#566573;--rule:#dde3e9;
--data:#1565a5;--model:#c9640a;--good:#17753f;--doubtful:#8a5c00;--bad:#c62828}
@media(prefers-color-scheme:dark){:root{--page:#10161c;--card:#19222b;--ink:#e3e9ef;--soft:#97a6b4;
--rule:#2c3946;--data:#64b0ee;--model:#f5a14b;--good:#4cc38a;--doubtful:#e3b341;--bad:#ff7b72}}
*{box-sizing:border-box}
body{margin:0;background:var(--page);color:var(--ink);font:15px/1.5 system-ui,sans-serif}
nav{background:#12324d;color:#c9dcec;padding:10px max(20px,50% - 580px);overflow-wrap:anywhere}
nav a,nav b{color:#fff;font-weight:600}nav a{text-decoration:none}nav a:hover{text-decoration:underline}
main{max-width:1200px;margin:auto;padding:4px 20px 40px}
h1{font-size:24px;margin:16px 0 10px}h2{font-size:18px;margin:26px 0 6px}h3{font-size:15px;margin:14px 0 4px}
h1,h2,h3,p,li,dd,td,code,pre,summary{overflow-wrap:anywhere}p{margin:6px 0}
a{color:var(--data);text-underline-offset:2px}
:focus-visible{outline:2px solid var(--data);outline-offset:2px}nav :focus-visible{outline-color:#fff}
code,pre{font:13px/1.5 ui-monospace,monospace}
pre{white-space:pre-wrap;user-select:all;margin:6px 0;padding:8px 12px}
.soft,dt,th,figcaption{color:var(--soft)}.words{white-space:pre-wrap}
.scroll,figure,dl div,pre,details,.notice{background:var(--card);border:1px solid var(--rule);border-radius:8px}
.notice{border-left:6px solid;margin:10px 0;padding:8px 14px}.notice h2{margin:2px 0}
.notice>:not(h2){color:var(--ink)}.notice pre{background:var(--page)}
details{margin:6px 0}summary{cursor:pointer;padding:7px 12px}details pre{margin:0 12px 10px;background:var(--page)}
details .scroll{border-width:1px 0 0;border-radius:0 0 8px 8px}
.scroll{overflow-x:auto}
table{border-collapse:collapse;width:100%;font-size:14px}
th,td{padding:6px 12px;text-align:left;vertical-align:top}th{font-weight:600;white-space:nowrap}
td{border-top:1px solid var(--rule)}td p{margin:0}td:first-child{min-width:12em}
.number{text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap}
.whole{white-space:nowrap}
dl{display:flex;flex-wrap:wrap;gap:10px;margin:10px 0}dl div{flex:1 1 auto;padding:7px 14px}
dt{font-size:13px}dd{margin:0;font-size:17px;font-weight:600}dd .soft{font-size:13px;font-weight:400}
.badge{border:1px solid;border-radius:1em;padding:1px 10px;font-size:13px;font-weight:600;
vertical-align:middle;white-space:nowrap;display:inline-block}
.good{color:var(--good)}.doubtful{color:var(--doubtful)}.neutral{color:var(--soft)}.bad{color:var(--bad)}
.badge.bad{color:var(--card);background:var(--bad);border-color:var(--bad)}
form,.links{display:flex;flex-wrap:wrap;align-items:center;gap:6px 14px;margin:10px 0}
input,button{font:inherit;color:inherit;background:var(--card);padding:5px 10px;max-width:100%;
border:1px solid var(--soft);border-radius:6px}input[type=number]{width:7em}button{cursor:pointer}
.plots{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(300px,100%),1fr));gap:12px;margin:10px 0}
figure{margin:0;padding:10px 12px}figcaption{font-size:13px;line-height:1.35}
figcaption b{display:block;color:var(--ink);font-size:14px}
svg{display:block;width:100%;fill:none}svg text{fill:var(--soft);font-size:11px}
.grid{stroke:var(--rule)}.frame{stroke:var(--soft);opacity:.6}
.bars{fill:var(--data);opacity:.75}.line{stroke:var(--data);stroke-width:5;opacity:.45}
.model{stroke:var(--model);stroke-width:1.6}.limit{stroke:var(--model);stroke-dasharray:5 4}
.dust,.grains,.dots,.alarms{stroke:var(--data);stroke-linecap:round;stroke-width:1.6}
.grains{stroke-width:2.8}.dots{stroke-width:4.5;opacity:.7}.alarms{stroke:var(--bad);stroke-width:7}
@media(max-width:860px){nav,main{padding-inline:12px}
thead{display:none}table,tbody{display:block}
tr{display:flex;flex-wrap:wrap;align-items:baseline;gap:2px 14px;padding:8px 12px}
tr+tr{border-top:1px solid var(--rule)}
td,td.number{border:0;padding:0;text-align:left;white-space:normal}td:empty{display:none}
td:first-child{flex-basis:100%;min-width:0;font-weight:600}
td::before{content:attr(data-label) " ";color:var(--soft);font-size:13px;font-weight:400}
td.text:first-child::before{content:none}}
)";

}  // namespace headwater::plots

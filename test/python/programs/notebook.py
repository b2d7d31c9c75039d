"""Runs the cells on standard input in a real Jupyter kernel, and prints what each printed.

A cell that ends in "# interrupt" or "# restart" gets that treatment once it has printed "now".
"""

import json
import sys

from jupyter_client.manager import start_new_kernel

manager, client = start_new_kernel()
for cell in sys.stdin:
    code, printed = json.loads(cell), ""
    request = client.execute(code)
    while True:
        message = client.get_iopub_msg(timeout=60)
        content = message["content"]
        if message["parent_header"].get("msg_id") != request:
            continue
        printed += content.get("text", "") + content.get("ename", "") + content.get("evalue", "")
        if content.get("text", "").startswith("now") and code.endswith("# interrupt"):
            manager.interrupt_kernel()
        if content.get("text", "").startswith("now") and code.endswith("# restart"):
            manager.restart_kernel(now=True)
            break
        if content.get("execution_state") == "idle":
            break
    print(json.dumps(printed), flush=True)
manager.shutdown_kernel(now=True)

export const UUIDS = {
  service: '5b1e8a52-0c3d-4f6e-9a70-2d4c6e8f1a3b',
  TX_CMD_STRING: '9750f60b-9c9c-4158-b620-02ec9521cd99',
  RX_STRING: 'f235a225-6735-4d73-94cb-ee5dfce9ba83',
  RX_FLOAT: '27616294-3063-4ecc-b60b-3470ddef2938',
};

/** The folder of a Fast Robots student, who has renumbered the commands. */
export const STUDENT_FILES = {
  'connection.yaml': `artemis_address: 'C0:81:4:26:A:64'

ble_service: '${UUIDS.service}'

characteristics:
  TX_CMD_STRING: '${UUIDS.TX_CMD_STRING}'

  RX_FLOAT: '${UUIDS.RX_FLOAT}'
  RX_STRING: '${UUIDS.RX_STRING}'
`,
  'cmd_types.py': `from enum import Enum

class CMD(Enum):
    PING = 0
    ECHO = 7
    SET_VEL = 9
    GET_LOG = 12
`,
  'robot.json': '{ "version": 1, "stop": ["SET_VEL", 0, 0] }',
};

#include "matio_table.h"

namespace kickbeam::io {

KICKBEAM_PLUGIN_TABLE Matio kickbeam_matio{Mat_Close,
                                           Mat_CreateVer,
                                           Mat_GetVersion,
                                           Mat_LogInitFunc,
                                           Mat_Open,
                                           Mat_SizeOf,
                                           Mat_VarCreate,
                                           Mat_VarCreateStruct,
                                           Mat_VarFree,
                                           Mat_VarGetNumberOfFields,
                                           Mat_VarGetStructFieldByIndex,
                                           Mat_VarRead,
                                           Mat_VarReadNextInfo,
                                           Mat_VarSetCell,
                                           Mat_VarSetStructFieldByIndex,
                                           Mat_VarWrite};

} // namespace kickbeam::io

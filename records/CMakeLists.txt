eagl_folder(records)

eagl_folder(host)

//nolint:misspell // The aliases are in English, Indonesian, Spanish and Portuguese.
package table

import (
	"slices"

	"gridrel/model/dga"
)

const (
	hourNames   = "h,hh:mm,h:mm,hh:mm:ss,h:mm:ss,hr,hrs,hour,hours,jam,hora,horas"
	minuteNames = "min,mins,minute,minutes,menit,mnt,minuto,minutos"
	secondNames = "s,sec,secs,second,seconds,detik,dtk,seg,segundos"
	dayNames    = "d,day,days,hari,dia,dias"
	kmNames     = "km,kms,kilometre,kilometres,kilometer,kilometers,kilometros,quilometros"
)

var (
	lengthUnits = newUnits(map[float64]string{1: kmNames, 1e-3: "m,metre,metres,meter,meters,metros",
		1.609344: "mi,mile,miles,millas", 0.3048: "kft", 0.3048e-3: "ft,feet,foot,pies"})
	hourUnits     = newUnits(map[float64]string{1: hourNames, 1.0 / 60: minuteNames, 1.0 / 3600: secondNames, 24: dayNames})
	minuteUnits   = newUnits(map[float64]string{1: minuteNames, 60: hourNames})
	powerUnits    = newUnits(map[float64]string{1: "kw", 1e3: "mw", 1e-3: "w"})
	fractionUnits = newUnits(map[float64]string{1: "fraction,0-1,pu", 0.01: "%,pct,persen,porcentaje"})
	countUnits    = newUnits(map[float64]string{1: "n,no,count,number,pcs,plg,buah,unit,units,affected,padam"})
	gasUnits      = newUnits(map[float64]string{1: "ppm,ppmv,ppm v/v,ppm vol,ul/l,ml/m3", 1e-3: "ppb", 1e4: "%,vol%,%vol,% v/v"})
	rateUnits     = newRateUnits()
)

// newRateUnits spells faults a year, or per km and year, in its many ways.
func newRateUnits() units {
	u := units{}
	for _, faults := range []string{"", "1", "f", "faults", "failures", "kali", "gangguan", "kegagalan", "fallas", "falhas", "interruptions", "x"} {
		u[unitKey(faults+"/km")], u[unitKey(faults+"/kms")] = 1, 1
		for _, year := range []string{"y", "yr", "year", "a", "tahun", "thn", "th", "ano", "annum"} {
			for _, per := range []string{year, "km/" + year, "km " + year, year + "/km", year + " km", "kms/" + year, "kms " + year, year + "/kms"} {
				u[unitKey(faults+"/"+per)] = 1
			}
		}
	}
	return u
}

// Networks, and catalogues.
var (
	colFeeder = &column{"feeder", words, nil, "feeder id,feeder name,circuit,circuit id,circuit name,penyulang,nama penyulang,kode penyulang,alimentador,circuito," +
		"feeder no,feeder number,feeder code,circuit no,circuit number,fdr,nama feeder,nombre del alimentador,nombre alimentador,nombre del circuito,codigo alimentador,nome do alimentador,codigo do alimentador,dsc alimentador subestacao"}
	colID = &column{"id", words, nil, "element id,element,component id,equipment id,asset id,name,component,kode,nama,elemen,komponen,codigo,nombre,elemento,componente," +
		"nama peralatan,kode peralatan,id peralatan,nama komponen,nama aset,kode aset,equipment name,peralatan,nome"}
	colType = &column{"type", words, nil, "element type,component type,equipment type,device type,kind,jenis,tipe,jenis komponen,jenis peralatan,tipo,tipo de elemento," +
		"jenis aset,tipe peralatan,jenis alat,tipo de equipo,tipo de equipamento"}
	colFrom = &column{"from", words, nil, "from node,from bus,node from,bus from,bus1,node1,dari,node awal,dari node,asal,desde,de,origen,nodo origen,nodo inicial,nodo de origen," +
		"titik awal,dari titik,tiang awal,dari tiang,node asal,pangkal,awal,origem,no de origem,no inicial"}
	colTo = &column{"to", words, nil, "to node,to bus,node to,bus to,bus2,node2,ke,node akhir,ke node,tujuan,hasta,a,hacia,destino,nodo destino,nodo final,nodo de destino," +
		"titik akhir,ke titik,tiang akhir,ke tiang,node tujuan,ujung,akhir,para,ate,no de destino,no final"}
	colLength = &column{"length_km", numbers, lengthUnits, "length,line length,panjang,panjang saluran,panjang jaringan,longitud,largo," +
		"panjang jtm,panjang penghantar,panjang seksi,panjang penyulang,panjang sutm,feeder length,circuit length,comprimento,extensao"}
	colClass = &column{"class", words, nil, "line class,conductor class,conductor type,conductor,jenis penghantar,tipe penghantar,penghantar,jenis konduktor,konduktor," +
		"tipo de conductor,tipo de condutor,condutor,construction,kelas,jenis saluran,konstruksi,clase,classe"}

	colFailureRate = &column{"failure_rate", numbers, rateUnits, "fault rate,permanent rate,permanent failure rate,lambda,λ,laju kegagalan,laju gangguan,tasa de fallas,tasa de falla,tasa de fallos,tasa fallas," +
		"failures per year,faults per year,failures/year,failures/yr,faults/year,faults/yr,gangguan per tahun,fallas por ano,falhas por ano,taxa de falha,taxa de falhas"}
	colTemporaryRate = &column{"temporary_rate", numbers, rateUnits, "temporary failure rate,temporary fault rate,transient rate,laju gangguan temporer,laju temporer,tasa temporal,tasa de fallas temporales," +
		"taxa de falhas temporarias"}
	colRepair = &column{"repair_h", numbers, hourUnits, "repair,repair time,mttr,waktu perbaikan,lama perbaikan,perbaikan,tiempo de reparacion,tiempo reparacion,reparacion," +
		"tempo de reparo,reparo"}
	colSwitching = &column{"switching_h", numbers, hourUnits, "switching,switching time,switch time,waktu switching,waktu manuver,waktu pemindahan,manuver,tiempo de maniobra,tiempo maniobra,maniobra," +
		"tempo de manobra,manobra"}
	colSuccess   = &column{"success_prob", numbers, fractionUnits, "success probability,probability of success,success,peluang berhasil,probabilitas keberhasilan,probabilidad de exito"}
	colMonitored = &column{"monitored", words, nil, "scada,dipantau,terpantau,monitoreado,monitorizado,supervisado,monitorado,supervisionado"}
	colCustomers = &column{"customers", numbers, countUnits, "customer count,number of customers,no of customers,num customers,numcust,customer,consumers,pelanggan,jumlah pelanggan,jml pelanggan,clientes,numero de clientes,usuarios,abonados," +
		"customers served,total customers,jml plg,jumlah plg,plg,jml pel,total pelanggan,cantidad de clientes,total clientes,numero de usuarios,consumidores,numero de consumidores,unidades consumidoras,ucs"}
	colLoad   = &column{"load_kw", numbers, powerUnits, "average load,avg load,load,kw,demand,beban rata-rata,beban,carga media,carga,demanda"}
	colTariff = &column{"tariff", words, nil, "tariff class,tarif,golongan tarif,tarifa"}
	colKind   = &column{"kind", words, nil, "type,class,jenis,tipe,kelas,tipo,clase"}

	colStatus = &column{"status", words, nil, "normal status,normal state,normal position,switch status,state,position,no/nc,nc/no,open/closed,status normal,posisi normal,status saklar,posisi," +
		"estado normal,estado,posicion normal,posicion,posicao normal,posicao,situacao"}
	colOpen   = &column{"normally_open", words, nil, "is open,open,normal terbuka,normalmente abierto,normalmente aberto"}
	colPhases = &column{"phases", words, nil, "phasing,fases"}
	colFromX  = &column{"from_x", numbers, nil, "from lon,from longitude"}
	colFromY  = &column{"from_y", numbers, nil, "from lat,from latitude"}
	colToX    = &column{"to_x", numbers, nil, "to lon,to longitude"}
	colToY    = &column{"to_y", numbers, nil, "to lat,to latitude"}

	networkSchema = newSchema(schema{
		what: "a network",
		columns: []*column{colFeeder, colID, colType, colFrom, colTo, colLength, colClass, colFailureRate, colTemporaryRate,
			colRepair, colSwitching, colSuccess, colMonitored, colCustomers, colLoad, colTariff, colStatus, colOpen, colPhases, colFromX, colFromY, colToX, colToY},
		needs: [][]*column{{colID}, {colType}, {colFrom}, {colTo}},
	})
	catalogueSchema = newSchema(schema{
		what:    "a catalogue",
		columns: []*column{colKind, colFailureRate, colTemporaryRate, colRepair, colSwitching},
		needs:   [][]*column{{colKind}, {colFailureRate, colTemporaryRate, colRepair, colSwitching}},
	})
)

// Feeder lists.
var (
	colArea   = &column{"area", words, nil, "service area,district,region,division,ulp,rayon,up3,wilayah,zona,distrito,conjunto,regional,regiao"}
	colParent = &column{"parent", words, nil, "parent device,upstream device,upstream,induk,hulu,padre,aguas arriba,pai,montante"}
	colSince  = &column{"since", times, nil, "in service since,in service date,commissioned,sejak,tanggal operasi,mulai operasi,desde,fecha de puesta en servicio,data de energizacao"}

	listSchema = newSchema(schema{
		what:    "a feeder list",
		columns: []*column{colFeeder, colCustomers, colArea, colLength, colLoad, colSince, colDevice, colParent},
		needs:   [][]*column{{colFeeder}, {colCustomers}},
	})
)

// Outage logs. A day and a time of day can be in one column or in two.
var (
	colDevice = &column{"device", words, nil, "device id,device name,protective device,equipment,recloser,breaker,switch,element,peralatan,nama peralatan,perangkat,alat,pengaman,proteksi,dispositivo,equipo,interruptor,reconectador," +
		"operated device,operating device,interrupting device,isolating device,protection device,keypoint,nama keypoint,peralatan proteksi,proteksi kerja,dispositivo de proteccion,equipo de proteccion,elemento,dispositivo de protecao,equipamento,religador,chave"}
	colStart = &column{"start", times, nil, "start time,start datetime,start date time,started,started at,outage start,begin,time off,time out,trip time,opened," +
		"mulai,waktu mulai,jam mulai,waktu padam,jam padam,mulai padam,padam,waktu trip,jam trip,inicio,hora de inicio,hora inicio,fecha y hora de inicio,fecha hora inicio,apertura," +
		"timestamp,datetime,time,waktu,jam,hora," +
		"outage start time,interruption start,outage time,date time off,off time,event start,tanggal jam padam,tgl jam padam,waktu gangguan,awal padam,inicio de la interrupcion,inicio interrupcion," +
		"data e hora de inicio,data hora inicio,data hora de inicio,inicio da interrupcao,inicio interrupcao,dat inicio interrupcao,data hora"}
	colStartDate = &column{"start_date", times, nil, "outage date,date off,trip date,tanggal mulai,tanggal padam,tgl padam,tanggal gangguan,fecha de inicio,fecha inicio,date,tanggal,tgl,fecha," +
		"event date,tgl gangguan,tgl mulai,data de inicio,data inicio,data"}
	colEnd = &column{"end", times, nil, "end time,end datetime,end date time,ended,ended at,outage end,finish,restored,restored at,restore time,restoration time,time on,time in,closed," +
		"selesai,waktu selesai,jam selesai,waktu nyala,jam nyala,nyala,waktu normal,jam normal,jam masuk,fin,final,hora de fin,hora fin,fecha y hora de fin,fecha hora fin,termino,reposicion,restablecimiento,cierre," +
		"outage end time,interruption end,restoration,time restored,restored time,date time on,on time,event end,tanggal jam nyala,tgl jam nyala,waktu pulih,akhir padam,hora de reposicion,fin de la interrupcion,fin interrupcion," +
		"fim,hora de fim,hora fim,data e hora de fim,data hora fim,data hora de fim,fim da interrupcao,fim interrupcao,dat fim interrupcao,restabelecimento"}
	colEndDate = &column{"end_date", times, nil, "date on,restore date,tanggal selesai,tanggal nyala,tgl nyala,fecha de fin,fecha fin," +
		"restoration date,date restored,tgl selesai,fecha de termino,fecha de reposicion,data de fim,data fim,data de termino"}
	colDuration = &column{"duration", numbers, hourUnits, "outage duration,durasi,durasi padam,lama padam,lama,duracion,lama gangguan,duracao"}
	colPlanned  = &column{"planned", words, nil, "is planned,scheduled,planned outage,outage type,terencana,direncanakan,jenis padam,jenis pemadaman,programada,programado,planificada,planificado,tipo de interrupcion," +
		"interruption type,kategori padam,tipo de interrupcao,dsc tipo interrupcao,planejada"}
	colCause = &column{"cause", words, nil, "outage cause,reason,penyebab,penyebab gangguan,sebab,causa,motivo," +
		"cause description,cause category,cause code,penyebab padam,causa de la interrupcion,causa da interrupcao,fato gerador,dsc fato gerador interrupcao"}

	colUnplanned = &column{"unplanned", words, nil, "is unplanned,unscheduled,forced,tidak terencana,no programada,nao programada"}
	colOutageID  = &column{"id", words, nil, "outage id,outage no,outage number,event id,event no,event number,incident id,incident no,incident number,incident,interruption id,ticket,ticket no,ticket id," +
		"id gangguan,no gangguan,nomor gangguan,no laporan,no tiket,id interrupcion,id evento,numero de incidencia,incidencia,folio,id interrupcao,numero da ocorrencia,id ocorrencia,num ordem interrupcao"}
	// colAffected puts the plain words last: beside "Customers affected", "Customers" is the feeder's total.
	colAffected = &column{"customers", numbers, countUnits, "customers affected,affected customers,customers interrupted,customers out,customers impacted,number of customers affected,no of customers affected," +
		"cust affected,cust out,customer interruptions,ci,ceso,pelanggan padam,jumlah pelanggan padam,jml pelanggan padam,jml plg padam,plg padam,pelanggan terdampak,jumlah pelanggan terdampak," +
		"clientes afectados,usuarios afectados,clientes interrumpidos,numero de clientes afectados,numero de usuarios afectados,clientes afetados,consumidores afetados,clientes interrompidos," +
		"consumidores interrompidos,consumidores atingidos,clientes atingidos,ucs afetadas,unidades consumidoras afetadas,num unidade consumidora,customers," + colCustomers.aliases}
	colCustomerMinutes = &column{"customer_minutes", numbers, minuteUnits, "customer minutes interrupted,customer minutes of interruption,customer minutes lost,total customer minutes,cust minutes,cust min,cmi,cml," +
		"menit pelanggan,pelanggan menit,menit x pelanggan,pelanggan x menit,minutos cliente,cliente minutos,clientes minutos,clientes x minutos,minutos usuario,consumidor minutos"}
	colCustomerHours = &column{"customer_hours", numbers, hourUnits, "customer hours interrupted,customer hours of interruption,chi,jam pelanggan,jam x pelanggan,jam x pelanggan padam,pelanggan x jam," +
		"horas cliente,cliente horas,clientes x horas,cliente hora,consumidor hora"}

	outageSchema = newSchema(schema{
		what: "an outage log",
		columns: []*column{colFeeder, colDevice, colStart, colStartDate, colEnd, colEndDate, colDuration, colPlanned, colCause,
			colUnplanned, colOutageID, colAffected, colCustomerMinutes, colCustomerHours},
		// With --id, a column of dates alone must not make an outage log of any table.
		needs:  [][]*column{{colFeeder}, {colStart, colStartDate}, {colDevice, colFeeder, colEnd, colEndDate, colDuration, colAffected}},
		series: true,
	})
)

// Gas samples and maintenance records.
var (
	colTransformer = &column{"transformer", words, nil, "transformer id,transformer name,trafo,nama trafo,id trafo,kode trafo,no trafo,transformator,transformador," +
		"asset,asset id,equipment,equipment id,unit id,unit,peralatan,equipo,serial number,serial no,nomor seri,numero de serie," +
		"transformer no,transformer number,transformer code,xfmr,xfmr id,nomor trafo,nombre del transformador,codigo del transformador,codigo transformador," +
		"equipnum,equip no,equip id,equipment no,equipment number,equipment name,asset name,asset no,asset number,asset tag,unit name,unit no,unit number,apparatus," +
		"nama peralatan,id peralatan,techidentno,codigo equipo,codigo de equipo,equipamento,tag,serial,serialnum,s/n,no seri,serie,no serie,nro serie,no de serie,n de serie,num serie"}
	colTime = &column{"time", times, nil, "sample time,sampling time,sampled,sampled at,timestamp,datetime,date and time,waktu,tanggal dan waktu,tanggal waktu,jam,pukul,fecha y hora,fecha hora,hora"}
	colDate = &column{"date", times, nil, "sample date,sampling date,date sampled,date of sample,tanggal sampel,tanggal sampling,tanggal pengambilan,tanggal pengambilan sampel,fecha de muestreo,fecha de muestra,fecha muestreo," +
		"tanggal,tgl,fecha,test date,analysis date,tanggal pengujian,tanggal uji,tgl uji,tgl pengujian,fecha de analisis,fecha de ensayo," +
		"sampled date,sampled on,collection date,date collected,collected,tgl sampel,tgl sampling,fecha de toma,fecha muestra,data da coleta,data de coleta,data coleta,data da amostragem,data de amostragem,data da amostra,data"}
	colSampleID = &column{"id", words, nil, "sample id,sample,sample no,sample number,case,sampel,no sampel,muestra,amostra,lab no,lab number,lab id"}
	colSource   = &column{"source", words, nil, "sumber,fuente,origen"}
	colWork     = &column{"work", words, nil, "work done,maintenance,activity,action,pekerjaan,pemeliharaan,kegiatan,tindakan,trabajo,mantenimiento,actividad,servico,manutencao"}
	colResets   = &column{"resets_gases", words, nil, "reset gases,resets,oil reset,reset gas,reinicia gases"}
	colReplaced = &column{"replaced", words, nil, "unit replaced,transformer replaced"}
	colRetired  = &column{"retired", words, nil, "unit retired,transformer retired,decommissioned"}

	colCompartment = &column{"compartment", words, nil, "tank,oil compartment,tangki,kompartemen,compartimento,compartimiento,tanque,cuba"}
	colPhase       = &column{"phase", words, nil, "fasa,phasa,fase"}
	colNamePrefix  = &column{"name_prefix", words, nil, ""}
	// unitColumns say which unit a row is of, and when.
	unitColumns = []*column{colTransformer, colTime, colDate, colCompartment, colPhase, colNamePrefix}

	colAnalyte    = &column{"analyte", words, nil, ""}
	colResult     = &column{"result", numbers, gasUnits, "result value,test result,reported result,formatted entry,value,reading,concentration,ppm,hasil,hasil uji,nilai,resultado,valor,concentracion,concentracao"}
	colResultUnit = &column{"result_unit", words, nil, "result units,units,uom,unit of measure,satuan,unidades"}
	colQualifier  = &column{"qualifier", words, nil, "result qualifier,result prefix,prefix,sign"}
	resultColumns = slices.Concat(unitColumns, []*column{colSampleID, colSource, colAnalyte, colResult, colResultUnit, colQualifier})

	// gasColumns is indexed by dga.Gas.
	gasColumns = []*column{
		dga.H2:   {"h2", numbers, gasUnits, "hydrogen,hidrogen,hidrogeno,hidrogenio"},
		dga.CH4:  {"ch4", numbers, gasUnits, "methane,metana,metan,methana,metano"},
		dga.C2H2: {"c2h2", numbers, gasUnits, "acetylene,ethyne,asetilena,asetilen,asetilin,etuna,acetileno"},
		dga.C2H4: {"c2h4", numbers, gasUnits, "ethylene,ethene,etilena,etilen,etilin,etena,etileno"},
		dga.C2H6: {"c2h6", numbers, gasUnits, "ethane,etana,etan,ethana,etano"},
		dga.CO:   {"co", numbers, gasUnits, "carbon monoxide,karbon monoksida,monoxido de carbono"},
		dga.CO2:  {"co2", numbers, gasUnits, "carbon dioxide,karbon dioksida,dioxido de carbono,bioxido de carbono"},
		dga.O2:   {"o2", numbers, gasUnits, "oxygen,oksigen,oxigeno,oxigenio"},
		dga.N2:   {"n2", numbers, gasUnits, "nitrogen,nitrogeno,nitrogenio"},
	}

	gasSchema = newSchema(schema{
		what:    "a table of gas samples",
		columns: slices.Concat(unitColumns, []*column{colSource}, gasColumns),
		needs:   [][]*column{{colTime, colDate}, gasColumns},
		series:  true, sideways: true,
		results: newSchema(schema{what: "a table of gas results", columns: resultColumns, needs: [][]*column{{colTime, colDate}, {colResult}}, series: true}),
	})
	// sampleSchema is for samples that are looked at one by one, and need no times.
	sampleSchema = newSchema(schema{
		what:    gasSchema.what,
		columns: slices.Concat([]*column{colSampleID}, gasSchema.columns),
		needs:   [][]*column{gasColumns},
		series:  true, sideways: true,
		results: newSchema(schema{what: gasSchema.results.what, columns: resultColumns, needs: [][]*column{{colTime, colDate, colSampleID, colTransformer}, {colResult}}, series: true}),
	})
	maintenanceSchema = newSchema(schema{
		what:    "a maintenance record",
		columns: slices.Concat(unitColumns, []*column{colWork, colResets, colReplaced, colRetired}),
		needs:   [][]*column{{colTime, colDate}, {colWork, colResets, colReplaced, colRetired}},
	})
)

// Tasks.
var (
	colTaskID    = &column{"id", words, nil, "task id,task,name,kode,tugas,pekerjaan,nama,codigo,tarea,nombre"}
	colElement   = &column{"element", words, nil, "element id,component,equipment,asset,elemen,komponen,peralatan,elemento,componente,equipo"}
	colCost      = &column{"cost", numbers, nil, "price,biaya,harga,costo,coste,precio"}
	colReduction = &column{"rate_reduction", numbers, fractionUnits, "failure rate reduction,reduction,penurunan laju,pengurangan laju,penurunan,pengurangan,reduccion de tasa,reduccion de la tasa,reduccion"}

	taskSchema = newSchema(schema{
		what:    "a table of tasks",
		columns: []*column{colTaskID, colFeeder, colElement, colCost, colReduction},
		needs:   [][]*column{{colTaskID}, {colElement}, {colCost}, {colReduction}},
	})
)

var schemas = []*schema{networkSchema, listSchema, catalogueSchema, outageSchema, gasSchema, gasSchema.results, sampleSchema, maintenanceSchema, taskSchema}
